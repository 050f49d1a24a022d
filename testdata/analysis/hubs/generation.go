package hubs

import "sync"

// Value is safe for concurrent use.
type Value[T any] struct {
	mu      sync.Mutex
	current T
	changed chan struct{}
}

func NewValue[T any]() *Value[T] { return &Value[T]{changed: make(chan struct{})} }

func (v *Value[T]) Get() (T, <-chan struct{}) {
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.current, v.changed
}

func (v *Value[T]) Set(x T) {
	v.mu.Lock()
	old := v.changed
	v.current, v.changed = x, make(chan struct{})
	v.mu.Unlock()
	close(old)
}

// Epoch is safe for concurrent use.
type Epoch struct {
	mu      sync.RWMutex
	changed chan struct{}
}

func NewEpoch() *Epoch { return &Epoch{changed: make(chan struct{})} }

func (e *Epoch) Changed() <-chan struct{} {
	e.mu.RLock()
	defer e.mu.RUnlock()
	return e.changed
}

func (e *Epoch) Advance() {
	e.mu.RLock()
	close(e.changed) // want double-close
	e.mu.RUnlock()
	e.mu.Lock()
	e.changed = make(chan struct{})
	e.mu.Unlock()
}
