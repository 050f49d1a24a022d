package actors

import (
	"context"
	"sync"
	"time"
)

// Rotator is safe for concurrent use.
type Rotator struct {
	stop chan chan error
	once sync.Once
	err  error
}

func NewRotator(rotate func() error) *Rotator {
	r := &Rotator{stop: make(chan chan error)}
	go func() {
		for {
			select {
			case reply := <-r.stop:
				reply <- rotate()
				return
			case <-time.After(time.Hour):
				rotate()
			}
		}
	}()
	return r
}

func (r *Rotator) Close() error {
	r.once.Do(func() {
		reply := make(chan error)
		r.stop <- reply
		r.err = <-reply
	})
	return r.err
}

// Renewer is safe for concurrent use.
type Renewer struct {
	stop chan struct{}
	once sync.Once
}

func NewRenewer(ctx context.Context, renew func()) *Renewer {
	r := &Renewer{stop: make(chan struct{})}
	go func() {
		for {
			select {
			case <-r.stop:
				return
			case <-ctx.Done():
				return
			case <-time.After(time.Hour):
				renew()
			}
		}
	}()
	return r
}

func (r *Renewer) Close() {
	r.once.Do(func() {
		r.stop <- struct{}{} // want blocked-send
	})
}
