// Faulty: the slice is made, but not the channels in it.
package judged

func Run() {
	results := make([]chan int, 2)
	for i := range results {
		go func() {
			results[i] <- i
		}()
	}
	<-results[0]
}
