// Faulty: the wait on a nil channel keeps done from being closed.
package judged

func Run() {
	var ready chan int
	done := make(chan int)
	go func() {
		<-ready
		close(done)
	}()
	<-done
}
