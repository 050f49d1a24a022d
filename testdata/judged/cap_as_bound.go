// Faulty: cap gives the declared capacity, not that of a smaller stand-in.
package judged

func Run() {
	queue := make(chan int, 3)
	for range 2 {
		queue <- 1
	}
	for range cap(queue) {
		<-queue
	}
}
