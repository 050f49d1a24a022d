// Unknown: others may count on the wait group too, but its own Adds have to count.
package judged

import "sync"

func Gather(wg *sync.WaitGroup) {
	results := make(chan int, 2)
	for range 2 {
		wg.Go(func() {
			results <- 1
		})
	}
	wg.Wait()
	close(results)
}

func Run() {
	Gather(new(sync.WaitGroup))
}
