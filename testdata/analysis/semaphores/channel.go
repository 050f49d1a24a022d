package semaphores

import (
	"context"
	"sync"
)

func RefillToWait(tasks []func(), limit int) {
	slots := make(chan struct{}, max(limit, 1))
	for _, task := range tasks {
		slots <- struct{}{}
		go func() { defer func() { <-slots }(); task() }()
	}
	for range cap(slots) {
		slots <- struct{}{}
	}
}

func Tokens(tasks []func()) {
	tokens := make(chan int, 4)
	for id := range 4 {
		tokens <- id
	}
	for _, task := range tasks {
		id := <-tokens
		go func() { task(); tokens <- id }()
	}
}

func TokenLost(tasks []func() error) {
	tokens := make(chan int, 2)
	tokens <- 1
	tokens <- 2
	for _, task := range tasks {
		id := <-tokens // want blocked-recv
		go func() {
			if task() == nil {
				tokens <- id
			}
		}()
	}
}

func ReleasesUnacquired(ctx context.Context, tasks []func()) {
	slots := make(chan struct{}, 2)
	var wg sync.WaitGroup
	for _, task := range tasks {
		wg.Go(func() {
			defer func() {
				<-slots // want blocked-recv
			}()
			select {
			case slots <- struct{}{}:
				task()
			case <-ctx.Done():
			}
		})
	}
	wg.Wait()
}

func ReleasesAcquired(ctx context.Context, tasks []func()) {
	slots := make(chan struct{}, 2)
	var wg sync.WaitGroup
	for _, task := range tasks {
		wg.Go(func() {
			select {
			case slots <- struct{}{}:
				defer func() { <-slots }()
				task()
			case <-ctx.Done():
			}
		})
	}
	wg.Wait()
}

func DeferredInLoop(files []string, read func(string)) {
	slots := make(chan struct{}, 8)
	for _, file := range files {
		slots <- struct{}{} // want capacity-dependent
		defer func() { <-slots }()
		read(file)
	}
}

func HeldWhileSending(urls []string, get func(string) int) (sum int) {
	slots, sizes := make(chan struct{}, 5), make(chan int)
	for _, url := range urls {
		slots <- struct{}{} // want capacity-dependent
		go func() { sizes <- get(url); <-slots }()
	}
	for range urls {
		sum += <-sizes
	}
	return sum
}

func ReleasedBeforeSending(urls []string, get func(string) int) (sum int) {
	slots, sizes := make(chan struct{}, 5), make(chan int)
	for _, url := range urls {
		slots <- struct{}{}
		go func() { n := get(url); <-slots; sizes <- n }()
	}
	for range urls {
		sum += <-sizes
	}
	return sum
}
