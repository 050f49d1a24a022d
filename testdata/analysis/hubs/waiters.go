package hubs

import (
	"context"
	"sync"
)

// Barrier is safe for concurrent use.
type Barrier struct {
	mu      sync.Mutex
	waiters []chan struct{}
}

func (b *Barrier) Wait(ctx context.Context) error {
	wake := make(chan struct{})
	b.mu.Lock()
	b.waiters = append(b.waiters, wake)
	b.mu.Unlock()
	select {
	case <-wake:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (b *Barrier) WakeAll() {
	b.mu.Lock()
	waiters := b.waiters
	b.waiters = nil
	b.mu.Unlock()
	for _, wake := range waiters {
		close(wake)
	}
}

// Turnstile is safe for concurrent use.
type Turnstile struct {
	mu      sync.Mutex
	waiters []chan struct{}
}

func (t *Turnstile) Wait(ctx context.Context) error {
	wake := make(chan struct{})
	t.mu.Lock()
	t.waiters = append(t.waiters, wake)
	t.mu.Unlock()
	select {
	case <-wake:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (t *Turnstile) WakeOne() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.waiters) > 0 {
		t.waiters[0] <- struct{}{} // want blocked-send
		t.waiters = t.waiters[1:]
	}
}
