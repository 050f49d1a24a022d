package lifecycles

import "sync"

// Backlog is safe for concurrent use.
type Backlog struct {
	mu      sync.Mutex
	changed *sync.Cond
	items   []string
	closed  bool
	done    chan struct{}
}

func NewBacklog(handle func(string)) *Backlog {
	b := &Backlog{done: make(chan struct{})}
	b.changed = sync.NewCond(&b.mu)
	go func() {
		defer close(b.done)
		b.mu.Lock()
		defer b.mu.Unlock()
		for !b.closed {
			if len(b.items) == 0 {
				b.changed.Wait() // want blocked-wait
				continue
			}
			handle(b.items[0])
			b.items = b.items[1:]
		}
	}()
	return b
}

func (b *Backlog) Add(item string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if !b.closed {
		b.items = append(b.items, item)
		b.changed.Signal()
	}
}

func (b *Backlog) Close() {
	b.mu.Lock()
	b.closed = true
	b.mu.Unlock()
	<-b.done
}
