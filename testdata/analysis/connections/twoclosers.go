package connections

import (
	"sync"
	"sync/atomic"
)

// Socket is safe for concurrent use.
type Socket struct {
	gone chan struct{}
	once sync.Once
}

func NewSocket(read func() error) *Socket {
	s := &Socket{gone: make(chan struct{})}
	go func() {
		for read() == nil {
		}
		close(s.gone) // want double-close
	}()
	return s
}

func (s *Socket) Close() { s.once.Do(func() { close(s.gone) }) }

// Link is safe for concurrent use.
type Link struct {
	state atomic.Int32
	gone  chan struct{}
}

const (
	open int32 = iota
	closing
)

func NewLink(read func() error) *Link {
	l := &Link{gone: make(chan struct{})}
	go func() {
		defer l.Close()
		for l.state.Load() == open && read() == nil {
		}
	}()
	return l
}

func (l *Link) Close() {
	for {
		old := l.state.Load()
		if old == closing {
			return
		}
		if l.state.CompareAndSwap(old, closing) {
			close(l.gone)
			return
		}
	}
}

// Tunnel is safe for concurrent use.
type Tunnel struct {
	closed atomic.Bool
	gone   chan struct{}
}

func NewTunnel() *Tunnel { return &Tunnel{gone: make(chan struct{})} }

func (t *Tunnel) Close() {
	if t.closed.Load() {
		return
	}
	t.closed.Store(true)
	close(t.gone) // want double-close
}

// Relay is safe for concurrent use.
type Relay struct{ stop atomic.Pointer[chan struct{}] }

func NewRelay(run func()) *Relay {
	stop := make(chan struct{})
	r := &Relay{}
	r.stop.Store(&stop)
	go func() { run(); <-stop }()
	return r
}

func (r *Relay) Close() {
	if stop := r.stop.Swap(nil); stop != nil {
		close(*stop)
	}
}

// Bridge is safe for concurrent use.
type Bridge struct {
	mu   sync.Mutex
	gone chan struct{}
}

func NewBridge() *Bridge { return &Bridge{gone: make(chan struct{})} }

func (b *Bridge) Close() {
	b.mu.Lock()
	defer b.mu.Unlock()
	select {
	case <-b.gone:
	default:
		close(b.gone)
	}
}

// Port is safe for concurrent use.
type Port struct {
	once sync.Once
	gone chan struct{}
}

func NewPort() *Port { return &Port{gone: make(chan struct{})} }

// Close copies its Once.
func (p Port) Close() {
	p.once.Do(func() { close(p.gone) }) // want double-close
}
