package lifecycles

import (
	"net"
	"sync"
	"time"
)

type request struct{ reply chan error }

// Committer is safe for concurrent use.
type Committer struct {
	requests chan request
	quit     chan struct{}
	once     sync.Once
}

func NewCommitter(commit func() error) *Committer {
	c := &Committer{requests: make(chan request), quit: make(chan struct{})}
	go func() {
		var waiting []request
		for {
			select {
			case r := <-c.requests:
				waiting = append(waiting, r)
			case <-time.After(time.Millisecond):
				err := commit()
				for _, r := range waiting {
					r.reply <- err
				}
				waiting = waiting[:0]
			case <-c.quit:
				return
			}
		}
	}()
	return c
}

func (c *Committer) Commit() error {
	r := request{make(chan error, 1)}
	select {
	case c.requests <- r:
		return <-r.reply // want blocked-recv
	case <-c.quit:
		return net.ErrClosed
	}
}

func (c *Committer) Close() { c.once.Do(func() { close(c.quit) }) }

// Sequencer is safe for concurrent use.
type Sequencer struct {
	requests chan request
	quit     chan struct{}
	once     sync.Once
}

func NewSequencer(commit func() error) *Sequencer {
	s := &Sequencer{requests: make(chan request), quit: make(chan struct{})}
	go func() {
		var waiting []request
		answer := func(err error) {
			for _, r := range waiting {
				r.reply <- err
			}
			waiting = waiting[:0]
		}
		defer answer(net.ErrClosed)
		for {
			select {
			case r := <-s.requests:
				waiting = append(waiting, r)
			case <-time.After(time.Millisecond):
				answer(commit())
			case <-s.quit:
				return
			}
		}
	}()
	return s
}

func (s *Sequencer) Commit() error {
	r := request{make(chan error, 1)}
	select {
	case s.requests <- r:
		return <-r.reply
	case <-s.quit:
		return net.ErrClosed
	}
}

func (s *Sequencer) Close() { s.once.Do(func() { close(s.quit) }) }
