// Safe: the lock also guards the fields of a struct that the same function builds.
package judged

import "sync"

type board struct {
	mu      sync.Mutex
	changed chan struct{}
	version int
}

func (b *board) watch() {
	var wait chan struct{}
	b.mu.Lock()
	if b.version == 0 {
		wait = b.changed
	}
	b.mu.Unlock()
	if wait != nil {
		<-wait
	}
}

func Run() {
	b := &board{changed: make(chan struct{})}
	go b.watch()
	b.mu.Lock()
	b.version++
	close(b.changed)
	b.changed = make(chan struct{})
	b.mu.Unlock()
}
