// Faulty: c2 is nil. The slice that shows it selects no more instructions than the narrower one.
package judged

func Run() {
	var c2 chan int
	_ = c2
	func() {
		sink1, finish1 := begin1()
		defer finish1()
		sink1 <- 1
		go func() {
			for range 1 {
				c2 <- 1
			}
			c2 <- 0
		}()
		for {
			v2 := <-c2
			if v2 == 0 {
				break
			}
		}
	}()
}

func begin1() (chan<- int, func()) {
	in1 := make(chan int)
	over1 := make(chan int)
	go func() {
		for range in1 {
		}
		close(over1)
	}()
	end1 := func() {
		close(in1)
		<-over1
	}
	return in1, end1
}
