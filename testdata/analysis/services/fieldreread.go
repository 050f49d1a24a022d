package services

import (
	"context"
	"sync"
)

// Watchdog can be restarted, and is safe for concurrent use.
type Watchdog struct {
	mu   sync.Mutex
	quit chan struct{}
}

func (w *Watchdog) Start() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.quit != nil {
		return
	}
	w.quit = make(chan struct{})
	go func() {
		w.mu.Lock()
		quit := w.quit
		w.mu.Unlock()
		<-quit // want blocked-recv
	}()
}

func (w *Watchdog) Stop() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.quit != nil {
		close(w.quit)
		w.quit = nil
	}
}

// Heartbeat can be restarted, and is safe for concurrent use.
type Heartbeat struct {
	mu     sync.Mutex
	cancel context.CancelFunc
	done   chan struct{}
}

func (h *Heartbeat) Start(ctx context.Context, beat func()) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.cancel != nil {
		return
	}
	ctx, h.cancel = context.WithCancel(ctx)
	done := make(chan struct{})
	h.done = done
	go func() {
		defer close(done)
		for ctx.Err() == nil {
			beat()
		}
	}()
}

func (h *Heartbeat) Stop() {
	h.mu.Lock()
	cancel, done := h.cancel, h.done
	h.cancel, h.done = nil, nil
	h.mu.Unlock()
	if cancel != nil {
		cancel()
		<-done
	}
}
