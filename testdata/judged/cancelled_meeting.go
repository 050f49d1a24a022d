// Faulty: the request has to be handed over before the cancel, for afterwards neither select parks.
package judged

import "context"

func Run() {
	requests := make(chan chan int)
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		select {
		case r := <-requests:
			r <- 1
		case <-ctx.Done():
		}
	}()
	go func() {
		cancel()
	}()
	reply := make(chan int)
	select {
	case requests <- reply:
		select {
		case <-reply:
		case <-ctx.Done():
		}
	case <-ctx.Done():
	}
}
