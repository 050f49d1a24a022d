// Faulty: the channel is closed twice, at the fourth level of a recursion.
package judged

func descend(depth int, done chan int) {
	if depth == 0 {
		close(done)
		return
	}
	descend(depth-1, done)
}

func Run() {
	done := make(chan int)
	descend(3, done)
	descend(3, done)
}
