// Package fetch probes web sites. Its channel faults are there on purpose.
package fetch

import (
	"context"
	"net/http"
	"sync"
)

// A Result is the outcome of one probe.
type Result struct {
	URL    string
	Status int
	Err    error
}

func probe(url string) Result {
	resp, err := http.Head(url)
	if err != nil {
		return Result{URL: url, Err: err}
	}
	resp.Body.Close()
	return Result{URL: url, Status: resp.StatusCode}
}

// Fetch probes one site, and gives up when ctx ends.
func Fetch(ctx context.Context, url string) Result {
	results := make(chan Result)
	go func() {
		results <- probe(url)
	}()
	select {
	case r := <-results:
		return r
	case <-ctx.Done():
		return Result{URL: url, Err: ctx.Err()}
	}
}

// All probes the sites, four at a time.
func All(ctx context.Context, urls []string) []Result {
	queue := make(chan string, 64)
	for _, url := range urls {
		queue <- url
	}
	close(queue)

	var (
		workers sync.WaitGroup
		mu      sync.Mutex
		results []Result
	)
	for range 4 {
		workers.Go(func() {
			for url := range queue {
				r := Fetch(ctx, url)
				mu.Lock()
				results = append(results, r)
				mu.Unlock()
			}
		})
	}
	workers.Wait()
	return results
}
