// Package generated has the same fault in a generated and in a written file.
package generated

import "time"

func Written() {
	results := make(chan int)
	go func() {
		results <- 1 // want `send on results can block forever`
	}()
	select {
	case <-results:
	case <-time.After(time.Second):
	}
}
