package hubs

import (
	"context"
	"slices"
	"sync"
)

// Registry is safe for concurrent use.
type Registry struct {
	mu       sync.Mutex
	watchers []chan string
}

func (r *Registry) Watch(ctx context.Context) <-chan string {
	ch := make(chan string, 1)
	r.mu.Lock()
	r.watchers = append(r.watchers, ch)
	r.mu.Unlock()
	context.AfterFunc(ctx, func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.watchers = slices.DeleteFunc(r.watchers, func(c chan string) bool { return c == ch })
		close(ch)
	})
	return ch
}

func (r *Registry) Announce(name string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, ch := range r.watchers {
		select {
		case ch <- name:
		default:
		}
	}
}
