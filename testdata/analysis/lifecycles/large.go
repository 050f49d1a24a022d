package lifecycles

import (
	"maps"
	"net"
	"strings"
	"sync"
	"sync/atomic"
)

// Engine has many methods and fields, few of which bear on any one channel.
// It is safe for concurrent use.
type Engine struct {
	name    string
	limits  map[string]int
	mu      sync.RWMutex
	data    map[string]string
	history []string
	dirty   bool
	closed  bool
	hits    atomic.Int64
	misses  atomic.Int64

	compactions chan chan error
	snapshots   chan struct{}
	quit        chan struct{}
	wg          sync.WaitGroup
}

func NewEngine(name string, persist func(map[string]string) error) *Engine {
	e := &Engine{
		name: name, limits: map[string]int{}, data: map[string]string{},
		compactions: make(chan chan error), snapshots: make(chan struct{}, 1), quit: make(chan struct{}),
	}
	e.wg.Go(func() { e.compactLoop(persist) })
	e.wg.Go(func() { e.snapshotLoop(persist) })
	return e
}

func (e *Engine) compactLoop(persist func(map[string]string) error) {
	for {
		select {
		case reply := <-e.compactions:
			reply <- persist(e.Copy())
		case <-e.quit:
			return
		}
	}
}

func (e *Engine) snapshotLoop(persist func(map[string]string) error) {
	for {
		select {
		case <-e.snapshots:
			if persist(e.Copy()) == nil {
				e.mu.Lock()
				e.dirty = false
				e.mu.Unlock()
			}
		case <-e.quit:
			return
		}
	}
}

func (e *Engine) Name() string { return e.name }

func (e *Engine) Stats() (hits, misses int64) { return e.hits.Load(), e.misses.Load() }

func (e *Engine) Copy() map[string]string {
	e.mu.RLock()
	defer e.mu.RUnlock()
	return maps.Clone(e.data)
}

func (e *Engine) Get(key string) (string, bool) {
	e.mu.RLock()
	defer e.mu.RUnlock()
	v, ok := e.data[key]
	if ok {
		e.hits.Add(1)
	} else {
		e.misses.Add(1)
	}
	return v, ok
}

func (e *Engine) Keys(prefix string) (keys []string) {
	e.mu.RLock()
	defer e.mu.RUnlock()
	for key := range e.data {
		if strings.HasPrefix(key, prefix) {
			keys = append(keys, key)
		}
	}
	return keys
}

func (e *Engine) change(key string, apply func()) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.closed {
		return net.ErrClosed
	}
	apply()
	e.history, e.dirty = append(e.history, key), true
	select {
	case e.snapshots <- struct{}{}:
	default:
	}
	return nil
}

func (e *Engine) Set(key, value string) error { return e.change(key, func() { e.data[key] = value }) }
func (e *Engine) Delete(key string) error     { return e.change(key, func() { delete(e.data, key) }) }
func (e *Engine) Limit(key string, n int) error {
	return e.change(key, func() { e.limits[key] = n })
}

func (e *Engine) isClosed() bool {
	e.mu.RLock()
	defer e.mu.RUnlock()
	return e.closed
}

func (e *Engine) Compact() error {
	if e.isClosed() {
		return net.ErrClosed
	}
	reply := make(chan error)
	e.compactions <- reply // want blocked-send
	return <-reply
}

func (e *Engine) Close() {
	e.mu.Lock()
	if !e.closed {
		e.closed = true
		close(e.quit)
	}
	e.mu.Unlock()
	e.wg.Wait()
}
