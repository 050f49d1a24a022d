package services

import (
	"io"
	"net"
	"sync"
	"time"
)

// Lease is safe for concurrent use.
type Lease struct {
	mu    sync.Mutex
	state string
	ended chan struct{}
}

func NewLease() *Lease { return &Lease{state: "held", ended: make(chan struct{})} }

func (l *Lease) Ended() <-chan struct{} { return l.ended }

func (l *Lease) Expire() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.state == "held" {
		l.state = "expired"
		close(l.ended)
	}
}

func (l *Lease) Revoke() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.state != "revoked" {
		l.state = "revoked"
		close(l.ended) // want double-close
	}
}

// Session is safe for concurrent use.
type Session struct {
	mu    sync.Mutex
	err   error
	ended chan struct{}
}

func NewSession() *Session { return &Session{ended: make(chan struct{})} }

func (s *Session) Ended() <-chan struct{} { return s.ended }

func (s *Session) Fail(err error) {
	if err == nil {
		err = io.EOF
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err == nil {
		s.err = err
		close(s.ended)
	}
}

func (s *Session) Close() { s.Fail(net.ErrClosed) }

// Ticket is safe for concurrent use.
type Ticket struct {
	mu       sync.Mutex
	usedAt   time.Time
	redeemed chan struct{}
}

func NewTicket() *Ticket { return &Ticket{redeemed: make(chan struct{})} }

func (t *Ticket) Redeemed() <-chan struct{} { return t.redeemed }

func (t *Ticket) Redeem() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.usedAt.IsZero() {
		t.usedAt = time.Now()
		close(t.redeemed)
	}
}
