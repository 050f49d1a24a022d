package hubs

import (
	"context"
	"sync"
	"sync/atomic"
)

// Client is safe for concurrent use.
type Client struct {
	mu      sync.Mutex
	seq     uint64
	pending map[uint64]chan []byte
}

func NewClient(read func() (uint64, []byte, error)) *Client {
	c := &Client{pending: map[uint64]chan []byte{}}
	go func() {
		for {
			id, body, err := read()
			if err != nil {
				return
			}
			c.mu.Lock()
			reply, ok := c.pending[id]
			delete(c.pending, id)
			c.mu.Unlock()
			if ok {
				reply <- body // want blocked-send
			}
		}
	}()
	return c
}

func (c *Client) Call(ctx context.Context, write func(uint64)) ([]byte, error) {
	reply := make(chan []byte)
	c.mu.Lock()
	c.seq++
	id := c.seq
	c.pending[id] = reply
	c.mu.Unlock()
	write(id)
	select {
	case body := <-reply:
		return body, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// Mux is safe for concurrent use.
type Mux struct {
	seq     atomic.Uint64
	pending sync.Map
}

func (m *Mux) Deliver(id uint64, body []byte) {
	if reply, ok := m.pending.LoadAndDelete(id); ok {
		reply.(chan []byte) <- body
	}
}

func (m *Mux) Call(ctx context.Context, write func(uint64)) ([]byte, error) {
	reply := make(chan []byte, 1)
	id := m.seq.Add(1)
	m.pending.Store(id, reply)
	defer m.pending.Delete(id)
	write(id)
	select {
	case body := <-reply:
		return body, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
