// Package lazystart makes its channels when it is started.
package lazystart

import "sync"

var (
	mu            sync.Mutex
	quit, stopped chan struct{}
)

// Start does nothing if the reporter is running.
func Start(report func()) {
	mu.Lock()
	defer mu.Unlock()
	if quit == nil {
		quit, stopped = make(chan struct{}), make(chan struct{})
		go func(quit, stopped chan struct{}) { defer close(stopped); <-quit; report() }(quit, stopped)
	}
}

// Stop does nothing if the reporter is not running.
func Stop() {
	mu.Lock()
	defer mu.Unlock()
	if quit != nil {
		close(quit) // want double-close
		<-stopped
	}
}
