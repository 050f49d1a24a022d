// Unknown: the two selects never meet, as one has a default and the other a ready case.
package judged

func Run() {
	meet := make(chan int)
	ready := make(chan int, 1)
	go func() {
		select {
		case <-meet:
			meet <- 1
		default:
		}
	}()
	select {
	case meet <- 1:
	case ready <- 1:
	}
}
