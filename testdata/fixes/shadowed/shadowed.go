// Package shadowed cannot use the built-in max.
package shadowed

import "sync"

func max(a, b float64) float64 { return a }

func Shadowed(n int, work func() int) {
	results := make(chan int)
	var wg sync.WaitGroup
	for range n {
		wg.Go(func() { results <- work() }) // says `cannot be written at the make`
	}
	wg.Wait()
}
