// Package methods has channels that live in a receiver, and clients that subscribe by key.
package methods

import (
	"context"
	"sync"
)

// Export keeps its channel in a field, though only one call uses it.
type Export struct {
	Write func(row int) error
	rows  chan int
}

func (e *Export) Run(ctx context.Context, rows []int) error {
	e.rows = make(chan int)
	failed := make(chan error, 1)
	go func() { failed <- e.consume() }()
	for _, row := range rows {
		select { // want blocked-select
		case e.rows <- row:
		case <-ctx.Done():
		}
	}
	close(e.rows)
	return <-failed
}

func (e *Export) consume() error {
	for row := range e.rows {
		if err := e.Write(row); err != nil {
			return err
		}
	}
	return nil
}

// Import is Export with a consumer that drains its channel.
type Import struct {
	Write func(row int) error
	rows  chan int
}

func (m *Import) Run(rows []int) error {
	m.rows = make(chan int) // verdict bounded
	failed := make(chan error, 1)
	go func() { failed <- m.consume() }()
	for _, row := range rows {
		m.rows <- row
	}
	close(m.rows)
	return <-failed
}

func (m *Import) consume() (first error) {
	for row := range m.rows {
		if first == nil {
			first = m.Write(row)
		}
	}
	return first
}

// Board sends under the lock that a departing subscriber needs.
type Board struct {
	mu      sync.Mutex
	next    int
	readers map[int]chan string
}

func NewBoard() *Board { return &Board{readers: map[int]chan string{}} }

func (b *Board) Subscribe() (<-chan string, int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.next++
	notes := make(chan string)
	b.readers[b.next] = notes
	return notes, b.next
}

func (b *Board) Unsubscribe(id int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.readers, id)
}

func (b *Board) Post(note string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, reader := range b.readers {
		reader <- note // want blocked-send
	}
}

// Ticker drops what a subscriber is not ready for.
type Ticker struct {
	mu      sync.Mutex
	readers map[<-chan string]chan string
}

func NewTicker() *Ticker { return &Ticker{readers: map[<-chan string]chan string{}} }

func (t *Ticker) Subscribe() <-chan string {
	t.mu.Lock()
	defer t.mu.Unlock()
	notes := make(chan string, 1) // verdict bounded
	t.readers[notes] = notes
	return notes
}

func (t *Ticker) Unsubscribe(notes <-chan string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if reader, ok := t.readers[notes]; ok {
		delete(t.readers, notes)
		close(reader)
	}
}

func (t *Ticker) Post(note string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, reader := range t.readers {
		select {
		case reader <- note:
		default:
		}
	}
}

// An option is a function whose parameter has a name, unlike that of the asserted type.
type server struct{ ready chan<- struct{} }

func configure(options ...any) {
	s := &server{}
	for _, option := range options {
		if set, ok := option.(func(*server)); ok {
			set(s)
		}
	}
	close(s.ready)
}

func AwaitConfigured() {
	ready := make(chan struct{}) // verdict safe
	configure(func(s *server) { s.ready = ready })
	<-ready
}
