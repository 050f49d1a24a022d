package services

import "sync"

// Latch is safe for concurrent use. Its zero value is ready.
type Latch struct {
	mu   sync.Mutex
	open chan struct{}
	set  bool
}

func (l *Latch) channel() chan struct{} {
	if l.open == nil {
		l.open = make(chan struct{})
	}
	return l.open
}

func (l *Latch) Opened() <-chan struct{} {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.channel()
}

func (l *Latch) Release() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.set {
		l.set = true
		close(l.channel())
	}
}

// Gate is safe for concurrent use. Its zero value is ready.
type Gate struct {
	mu   sync.Mutex
	open chan struct{}
	set  bool
}

func (g *Gate) Opened() <-chan struct{} {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.open == nil {
		g.open = make(chan struct{})
	}
	return g.open
}

func (g *Gate) Release() {
	g.mu.Lock()
	defer g.mu.Unlock()
	if !g.set {
		g.set = true
		close(g.open) // want nil-close
	}
}
