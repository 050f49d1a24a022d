package services

import (
	"net"
	"sync"
)

// LeakyPoller polls in the background. It is safe for concurrent use.
type LeakyPoller struct {
	refresh chan chan error
	quit    chan struct{}
	once    sync.Once
}

func NewLeakyPoller(poll func() error) *LeakyPoller {
	p := &LeakyPoller{refresh: make(chan chan error), quit: make(chan struct{})}
	go servePolls(poll, p.refresh, p.quit)
	return p
}

func (p *LeakyPoller) Refresh() error {
	reply := make(chan error)
	p.refresh <- reply // want blocked-send
	return <-reply
}

func (p *LeakyPoller) Close() { p.once.Do(func() { close(p.quit) }) }

// Poller polls in the background. It is safe for concurrent use.
type Poller struct {
	refresh chan chan error
	quit    chan struct{}
	stop    func()
}

func NewPoller(poll func() error) *Poller {
	p := &Poller{refresh: make(chan chan error), quit: make(chan struct{})}
	p.stop = sync.OnceFunc(func() { close(p.quit) })
	go servePolls(poll, p.refresh, p.quit)
	return p
}

func (p *Poller) Refresh() error {
	reply := make(chan error)
	select {
	case p.refresh <- reply:
		return <-reply
	case <-p.quit:
		return net.ErrClosed
	}
}

func (p *Poller) Close() { p.stop() }

func servePolls(poll func() error, refresh <-chan chan error, quit <-chan struct{}) {
	for {
		select {
		case reply := <-refresh:
			reply <- poll()
		case <-quit:
			return
		}
	}
}
