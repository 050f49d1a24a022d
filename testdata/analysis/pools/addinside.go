package pools

import "sync"

func AddInsideWorker(items []string, f func(string) int) (sum int) {
	results := make(chan int)
	var wg sync.WaitGroup
	for _, item := range items {
		go func() {
			wg.Add(1)
			defer wg.Done()
			results <- f(item) // want closed-send
		}()
	}
	go func() { wg.Wait(); close(results) }()
	for r := range results {
		sum += r
	}
	return sum
}

func CloserStartedEarly(items []string, f func(string) int) (sum int) {
	results := make(chan int, len(items))
	var wg sync.WaitGroup
	go func() { wg.Wait(); close(results) }()
	for _, item := range items {
		wg.Go(func() {
			results <- f(item) // want closed-send
		})
	}
	for r := range results {
		sum += r
	}
	return sum
}

func AddAllThenSkip(items []string, f func(string) int) (sum int) {
	results := make(chan int)
	var wg sync.WaitGroup
	wg.Add(len(items))
	for _, item := range items {
		if item == "" {
			continue
		}
		go func() { defer wg.Done(); results <- f(item) }()
	}
	go func() {
		wg.Wait() // want blocked-wait
		close(results)
	}()
	for r := range results {
		sum += r
	}
	return sum
}

func AddAllThenDone(items []string, f func(string) int) (sum int) {
	results := make(chan int)
	var wg sync.WaitGroup
	wg.Add(len(items))
	for _, item := range items {
		if item == "" {
			wg.Done()
			continue
		}
		go func() { defer wg.Done(); results <- f(item) }()
	}
	go func() { wg.Wait(); close(results) }()
	for r := range results {
		sum += r
	}
	return sum
}
