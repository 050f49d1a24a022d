package pools

import (
	"runtime"
	"sync"
)

func MapClosingLate(items []string, workers int, f func(string) int) (sum int) {
	jobs, results := make(chan string), make(chan int)
	var wg sync.WaitGroup
	for w := 0; w < workers; w++ {
		wg.Add(1)
		go func() {
			defer wg.Done()
			for item := range jobs {
				results <- f(item) // want blocked-send
			}
		}()
	}
	for _, item := range items {
		jobs <- item
	}
	close(jobs)
	go func() { wg.Wait(); close(results) }()
	for r := range results {
		sum += r
	}
	return sum
}

func MapFeedingAside(items []string, workers int, f func(string) int) (sum int) {
	jobs, results := make(chan string), make(chan int) // verdict bounded bounded
	var wg sync.WaitGroup
	for w := 0; w < workers; w++ {
		wg.Add(1)
		go func() {
			defer wg.Done()
			for item := range jobs {
				results <- f(item)
			}
		}()
	}
	go func() {
		defer close(jobs)
		for _, item := range items {
			jobs <- item
		}
	}()
	go func() { wg.Wait(); close(results) }()
	for r := range results {
		sum += r
	}
	return sum
}

func MapIndexed(items []string, f func(string) int) []int {
	indexes := make(chan int, len(items))
	for i := range items {
		indexes <- i
	}
	close(indexes)
	out := make([]int, len(items))
	finished := make(chan bool)
	n := min(runtime.GOMAXPROCS(0), len(items))
	for range n {
		go func() {
			for i := range indexes {
				out[i] = f(items[i])
			}
			finished <- true
		}()
	}
	for ; n > 0; n-- {
		<-finished
	}
	return out
}

func BufferOnlyPostpones(items []string, workers int, f func(string) int) (sum int) {
	jobs, results := make(chan string, len(items)), make(chan int, 4)
	for _, item := range items {
		jobs <- item
	}
	close(jobs)
	var wg sync.WaitGroup
	for range workers {
		wg.Go(func() {
			for item := range jobs {
				results <- f(item) // want capacity-dependent
			}
		})
	}
	wg.Wait()
	close(results)
	for r := range results {
		sum += r
	}
	return sum
}
