package actors

import "sync"

// Supervisor is safe for concurrent use.
type Supervisor struct {
	mu    sync.Mutex
	stops map[string]chan struct{}
}

func NewSupervisor() *Supervisor { return &Supervisor{stops: map[string]chan struct{}{}} }

func (s *Supervisor) Add(name string, cleanup func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, exists := s.stops[name]; !exists {
		stop := make(chan struct{})
		s.stops[name] = stop
		go func() { <-stop; cleanup() }()
	}
}

func (s *Supervisor) Remove(name string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if stop, exists := s.stops[name]; exists {
		close(stop) // want double-close
	}
}

// Crew is safe for concurrent use.
type Crew struct {
	mu     sync.Mutex
	closed bool
	size   int
	retire chan struct{}
}

func NewCrew() *Crew { return &Crew{retire: make(chan struct{})} }

func (c *Crew) Grow(cleanup func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.closed {
		c.size++
		go func() { <-c.retire; cleanup() }()
	}
}

func (c *Crew) Close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for c.closed = true; c.size > 0; c.size-- {
		c.retire <- struct{}{}
	}
}
