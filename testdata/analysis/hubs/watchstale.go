package hubs

import (
	"context"
	"sync"
)

// Catalog is safe for concurrent use.
type Catalog struct {
	mu       sync.Mutex
	watchers []chan string
}

func (c *Catalog) Watch(ctx context.Context) <-chan string {
	ch := make(chan string, 1)
	c.mu.Lock()
	c.watchers = append(c.watchers, ch)
	c.mu.Unlock()
	go func() {
		<-ctx.Done()
		close(ch)
	}()
	return ch
}

func (c *Catalog) Announce(name string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, ch := range c.watchers {
		select { // want closed-send
		case ch <- name:
		default:
		}
	}
}
