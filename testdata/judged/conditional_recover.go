// Unknown: the deferred call does not always recover.
package judged

func Run() {
	c := make(chan int, 1)
	close(c)
	defer func() {
		if _, open := <-c; open {
			_ = recover()
		}
	}()
	c <- 1
}
