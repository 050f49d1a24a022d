package lifecycles

import "sync"

// Blinker is safe for concurrent use.
type Blinker struct {
	mu   sync.Mutex
	on   bool
	quit chan struct{}
}

func NewBlinker() *Blinker { return &Blinker{quit: make(chan struct{})} }

func (b *Blinker) Enable(blink func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if !b.on {
		b.on = true
		go func() { <-b.quit; blink() }()
	}
}

func (b *Blinker) Disable() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.on {
		b.on = false
		close(b.quit) // want double-close
	}
}
