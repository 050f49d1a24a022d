package connections

import (
	"context"
	"io"
	"sync"
)

// Pool is safe for concurrent use. Each Get is followed by a Put.
type Pool struct {
	free chan io.Closer
	size int
	once sync.Once
}

func NewPool(size int, dial func() io.Closer) *Pool {
	p := &Pool{free: make(chan io.Closer, size), size: size}
	for range size {
		p.free <- dial()
	}
	return p
}

func (p *Pool) Get(ctx context.Context) (io.Closer, error) {
	select {
	case c := <-p.free:
		return c, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (p *Pool) Put(c io.Closer) { p.free <- c }

// Close waits for the connections that are in use.
func (p *Pool) Close() {
	p.once.Do(func() {
		for range p.size {
			(<-p.free).Close()
		}
	})
}

// Mutex is a lock whose Lock can be cancelled.
type Mutex struct{ held chan struct{} }

func NewMutex() *Mutex { return &Mutex{make(chan struct{}, 1)} }

func (m *Mutex) Lock(ctx context.Context) error {
	select {
	case m.held <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (m *Mutex) Unlock() { <-m.held }

// Queue is safe for concurrent use.
type Queue[T any] struct {
	items  chan T
	closed chan struct{}
	once   sync.Once
}

func NewQueue[T any](size int) *Queue[T] {
	return &Queue[T]{items: make(chan T, size), closed: make(chan struct{})}
}

func (q *Queue[T]) Push(v T) bool {
	select {
	case q.items <- v:
		return true
	case <-q.closed:
		return false
	}
}

func (q *Queue[T]) Pop() (v T, ok bool) {
	select {
	case v = <-q.items:
		return v, true
	case <-q.closed:
		return v, false
	}
}

func (q *Queue[T]) Close() { q.once.Do(func() { close(q.closed) }) }
