package semaphores

import (
	"context"

	"golang.org/x/sync/semaphore"
)

func WeightedThenClose(ctx context.Context, keys []string, get func(string) int) (sum int) {
	sem := semaphore.NewWeighted(2)
	values := make(chan int, len(keys))
	for _, key := range keys {
		if sem.Acquire(ctx, 1) != nil {
			break
		}
		go func() { defer sem.Release(1); values <- get(key) }()
	}
	sem.Acquire(context.Background(), 2)
	close(values)
	for v := range values {
		sum += v
	}
	return sum
}

func WeightedWaitCancelled(ctx context.Context, keys []string, get func(string) int) (sum int) {
	sem := semaphore.NewWeighted(2)
	values := make(chan int, len(keys))
	for _, key := range keys {
		if sem.Acquire(ctx, 1) != nil {
			break
		}
		go func() {
			defer sem.Release(1)
			values <- get(key) // want closed-send
		}()
	}
	sem.Acquire(ctx, 2)
	close(values)
	for v := range values {
		sum += v
	}
	return sum
}
