package actors

import "context"

// Counter is safe for concurrent use.
type Counter struct {
	ask    chan struct{}
	answer chan int
}

func NewCounter() *Counter {
	c := &Counter{ask: make(chan struct{}), answer: make(chan int)}
	go func() {
		n := 0
		for range c.ask {
			n++
			c.answer <- n // want blocked-send
		}
	}()
	return c
}

func (c *Counter) Next(ctx context.Context) (int, error) {
	c.ask <- struct{}{}
	select {
	case n := <-c.answer:
		return n, nil
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}
