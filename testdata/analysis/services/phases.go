package services

import (
	"sync"
	"time"
)

type phase int

const (
	idle phase = iota
	running
	draining
	stopped
)

// Replicator is safe for concurrent use.
type Replicator struct {
	mu    sync.Mutex
	phase phase
	quit  chan struct{}
	wg    sync.WaitGroup
}

func NewReplicator() *Replicator { return &Replicator{quit: make(chan struct{})} }

func (r *Replicator) Start(step func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.phase == idle {
		r.phase = running
		r.wg.Go(func() { repeatUntil(r.quit, step) })
	}
}

func (r *Replicator) Stop() {
	r.mu.Lock()
	if r.phase == stopped {
		r.mu.Unlock()
		return
	}
	r.phase = draining
	close(r.quit) // want double-close
	r.mu.Unlock()
	r.wg.Wait()
	r.mu.Lock()
	r.phase = stopped
	r.mu.Unlock()
}

// Compactor is safe for concurrent use.
type Compactor struct {
	mu    sync.Mutex
	phase phase
	quit  chan struct{}
	wg    sync.WaitGroup
}

func NewCompactor() *Compactor { return &Compactor{quit: make(chan struct{})} }

func (c *Compactor) Start(step func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.phase == idle {
		c.phase = running
		c.wg.Go(func() { repeatUntil(c.quit, step) })
	}
}

func (c *Compactor) advance(to phase) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.phase >= to {
		return false
	}
	c.phase = to
	return true
}

func (c *Compactor) Stop() {
	if c.advance(draining) {
		close(c.quit)
		c.wg.Wait()
		c.advance(stopped)
	}
}

func repeatUntil(quit <-chan struct{}, step func()) {
	tick := time.NewTicker(time.Second)
	defer tick.Stop()
	for {
		select {
		case <-tick.C:
			step()
		case <-quit:
			return
		}
	}
}
