package timers

import (
	"context"
	"net"
	"sync"
	"time"
)

func Debounce[T any](in <-chan T, quiet time.Duration) <-chan T {
	out := make(chan T) // verdict unknown
	go func() {
		defer close(out)
		timer := time.NewTimer(quiet)
		timer.Stop()
		var last T
		for {
			select {
			case v, ok := <-in:
				if !ok {
					return
				}
				last = v
				timer.Reset(quiet)
			case <-timer.C:
				out <- last
			}
		}
	}()
	return out
}

// Bucket is safe for concurrent use.
type Bucket struct {
	tokens, quit chan struct{}
	once         sync.Once
}

func NewBucket(every time.Duration) *Bucket {
	b := &Bucket{tokens: make(chan struct{}, 5), quit: make(chan struct{})}
	go func() {
		tick := time.NewTicker(every)
		defer tick.Stop()
		for {
			select {
			case <-tick.C:
				b.tokens <- struct{}{} // want blocked-send
			case <-b.quit:
				return
			}
		}
	}()
	return b
}

func (b *Bucket) Allow() bool {
	select {
	case <-b.tokens:
		return true
	default:
		return false
	}
}

func (b *Bucket) Stop() { b.once.Do(func() { close(b.quit) }) }

// Pacer is safe for concurrent use.
type Pacer struct {
	tokens, quit chan struct{}
	once         sync.Once
}

func NewPacer(every time.Duration) *Pacer {
	p := &Pacer{tokens: make(chan struct{}, 5), quit: make(chan struct{})}
	go func() {
		for {
			select {
			case p.tokens <- struct{}{}:
				time.Sleep(every)
			case <-p.quit:
				return
			}
		}
	}()
	return p
}

func (p *Pacer) Wait(ctx context.Context) error {
	select {
	case <-p.tokens:
		return nil
	case <-p.quit:
		return net.ErrClosed
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (p *Pacer) Take() {
	<-p.tokens // want blocked-recv
}

func (p *Pacer) Stop() { p.once.Do(func() { close(p.quit) }) }
