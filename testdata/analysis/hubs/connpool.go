package hubs

import (
	"net"
	"sync"
)

// ConnPool is safe for concurrent use.
type ConnPool struct {
	mu   sync.Mutex
	idle chan net.Conn
}

func NewConnPool(size int) *ConnPool { return &ConnPool{idle: make(chan net.Conn, size)} }

func (p *ConnPool) Get(dial func() (net.Conn, error)) (net.Conn, error) {
	p.mu.Lock()
	idle := p.idle
	p.mu.Unlock()
	select {
	case c, ok := <-idle:
		if ok {
			return c, nil
		}
		return nil, net.ErrClosed
	default:
		return dial()
	}
}

func (p *ConnPool) Put(c net.Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	select {
	case p.idle <- c:
	default:
		c.Close()
	}
}

func (p *ConnPool) Close() {
	p.mu.Lock()
	idle := p.idle
	p.idle = nil
	p.mu.Unlock()
	if idle == nil {
		return
	}
	close(idle)
	for c := range idle {
		c.Close()
	}
}

// Limiter is safe for concurrent use. Each Acquire is paired with a Release.
type Limiter struct{ slots chan struct{} }

func NewLimiter(n int) *Limiter { return &Limiter{make(chan struct{}, n)} }
func (l *Limiter) Acquire()     { l.slots <- struct{}{} }
func (l *Limiter) Release()     { <-l.slots }

// Throttle is safe for concurrent use.
type Throttle struct{ slots chan struct{} }

func NewThrottle() *Throttle { return &Throttle{make(chan struct{}, 2)} }

func (t *Throttle) Do(call func() error) error {
	t.slots <- struct{}{} // want blocked-send
	if err := call(); err != nil {
		return err
	}
	<-t.slots
	return nil
}
