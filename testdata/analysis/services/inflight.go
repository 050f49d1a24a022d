package services

import (
	"net"
	"sync"
)

// Dispatcher is safe for concurrent use.
type Dispatcher struct {
	mu      sync.Mutex
	closed  bool
	senders sync.WaitGroup
	tasks   chan func()
}

func NewDispatcher(workers int) *Dispatcher {
	d := &Dispatcher{tasks: make(chan func())}
	for range workers {
		go func() {
			for task := range d.tasks {
				task()
			}
		}()
	}
	return d
}

func (d *Dispatcher) Submit(task func()) error {
	d.mu.Lock()
	if d.closed {
		d.mu.Unlock()
		return net.ErrClosed
	}
	d.senders.Add(1)
	d.mu.Unlock()
	defer d.senders.Done()
	d.tasks <- task
	return nil
}

func (d *Dispatcher) Close() {
	d.mu.Lock()
	was := d.closed
	d.closed = true
	d.mu.Unlock()
	if !was {
		d.senders.Wait()
		close(d.tasks)
	}
}
