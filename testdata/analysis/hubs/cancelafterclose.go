package hubs

import "sync"

// Ticker is safe for concurrent use.
type Ticker struct {
	mu   sync.Mutex
	subs map[chan int]bool
}

func NewTicker() *Ticker { return &Ticker{subs: map[chan int]bool{}} }

func (t *Ticker) Subscribe() (prices <-chan int, cancel func()) {
	ch := make(chan int, 1)
	t.mu.Lock()
	defer t.mu.Unlock()
	t.subs[ch] = true
	return ch, sync.OnceFunc(func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		delete(t.subs, ch)
		close(ch) // want double-close
	})
}

func (t *Ticker) Close() {
	t.mu.Lock()
	defer t.mu.Unlock()
	for ch := range t.subs {
		delete(t.subs, ch)
		close(ch)
	}
}
