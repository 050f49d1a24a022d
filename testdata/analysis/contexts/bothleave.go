package contexts

import (
	"context"
	"sync"
)

// Gather's collector leaves only when the context ends, and then so do the senders.
func Gather(ctx context.Context, sources []func() int) (sum int) {
	var wg sync.WaitGroup
	values := make(chan int)
	done := make(chan struct{})
	for _, source := range sources {
		wg.Go(func() {
			select {
			case values <- source():
			case <-ctx.Done():
			}
		})
	}
	go func() {
		defer close(done)
		for {
			select {
			case n, ok := <-values:
				if !ok {
					return
				}
				sum += n
			case <-ctx.Done():
				return
			}
		}
	}()
	wg.Wait()
	close(values)
	<-done
	return sum
}
