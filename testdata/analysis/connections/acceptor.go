package connections

import (
	"net"
	"sync"
)

// Acceptor is safe for concurrent use.
type Acceptor struct {
	conns chan net.Conn
	quit  chan struct{}
	once  sync.Once
	l     net.Listener
}

func NewAcceptor(l net.Listener) *Acceptor {
	a := &Acceptor{conns: make(chan net.Conn), quit: make(chan struct{}), l: l}
	go func() {
		for {
			c, err := l.Accept()
			if err != nil {
				return
			}
			a.conns <- c // want blocked-send
		}
	}()
	return a
}

func (a *Acceptor) Accept() (net.Conn, error) {
	select {
	case c := <-a.conns:
		return c, nil
	case <-a.quit:
		return nil, net.ErrClosed
	}
}

func (a *Acceptor) Close() error {
	a.once.Do(func() { close(a.quit) })
	return a.l.Close()
}
