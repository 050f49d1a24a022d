package connections

import "sync"

type call struct{ done chan error }

// Caller is safe for concurrent use.
type Caller struct {
	mu      sync.Mutex
	broken  error
	pending []*call
}

func NewCaller(read func() error) *Caller {
	c := &Caller{}
	go func() {
		for {
			err := read()
			c.mu.Lock()
			c.broken = err
			for _, p := range c.pending {
				p.done <- err
			}
			c.pending = nil
			c.mu.Unlock()
			if err != nil {
				return
			}
		}
	}()
	return c
}

func (c *Caller) Call() error {
	p := &call{make(chan error, 1)}
	c.mu.Lock()
	if err := c.broken; err != nil {
		c.mu.Unlock()
		return err
	}
	c.pending = append(c.pending, p)
	c.mu.Unlock()
	return <-p.done
}

// LateCaller is safe for concurrent use.
type LateCaller struct {
	mu      sync.Mutex
	pending []chan error
}

func NewLateCaller(read func() error) *LateCaller {
	c := &LateCaller{}
	go func() {
		for {
			err := read()
			c.mu.Lock()
			for _, done := range c.pending {
				done <- err
			}
			c.pending = nil
			c.mu.Unlock()
			if err != nil {
				return
			}
		}
	}()
	return c
}

func (c *LateCaller) Call() error {
	done := make(chan error, 1)
	c.mu.Lock()
	c.pending = append(c.pending, done)
	c.mu.Unlock()
	return <-done // want blocked-recv
}
