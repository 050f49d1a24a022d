package imports

import "example.com/analysis/imports/tasks"

func CallbackRunsNow(load func() int) int {
	value := make(chan int)
	tasks.Timed(func() {
		value <- load() // want blocked-send
	})
	return <-value
}

func CallbackRunsAside(load func() int) int {
	value := make(chan int) // verdict safe
	tasks.Go(func() { value <- load() })
	return <-value
}

func CallbackRepeats(connect func() error) error {
	tried := make(chan struct{})
	return tasks.Retry(func() error {
		defer close(tried) // want double-close
		return connect()
	})
}

func PoolResultsUnread(keys []string, get func(string) int) (sum int) {
	pool := tasks.NewPool(2)
	defer pool.Close()
	values := make(chan int)
	for _, key := range keys {
		pool.Submit(func() {
			values <- get(key) // want blocked-send
		})
	}
	for range keys {
		sum += <-values
	}
	return sum
}

func PoolResultsBuffered(keys []string, get func(string) int) (sum int) {
	pool := tasks.NewPool(2)
	defer pool.Close()
	values := make(chan int, len(keys))
	for _, key := range keys {
		pool.Submit(func() { values <- get(key) })
	}
	for range keys {
		sum += <-values
	}
	return sum
}
