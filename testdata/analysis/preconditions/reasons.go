package preconditions

import (
	"context"
	"sync"
)

type lease struct {
	mu     sync.Mutex
	reason error
	ended  chan struct{}
}

func newLease() *lease { return &lease{ended: make(chan struct{})} }

// end may be called more than once. None of its callers passes nil.
func (l *lease) end(reason error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.reason == nil {
		l.reason = reason
		close(l.ended)
	}
}

func expireLease(l *lease) { l.end(context.DeadlineExceeded) }

func tieLease(ctx context.Context, l *lease) {
	<-ctx.Done()
	l.end(ctx.Err())
}
