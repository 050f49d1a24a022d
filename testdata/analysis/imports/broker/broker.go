// Package broker has objects that other packages create and stop.
package broker

import (
	"strings"
	"sync"
	"time"
)

// A Ticker counts until it is stopped.
type Ticker struct {
	C    <-chan int
	quit chan struct{}
}

func NewTicker() *Ticker {
	c := make(chan int)
	t := &Ticker{C: c, quit: make(chan struct{})}
	go func() {
		for n := 0; ; n++ {
			select {
			case c <- n:
			case <-t.quit:
				return
			}
		}
	}()
	return t
}

// Stop does not close C. Call it only once.
func (t *Ticker) Stop() { close(t.quit) }

// A Request is answered once on Reply.
type Request struct {
	Key   string
	Reply chan<- string
}

// Serve answers requests until their channel is closed.
func Serve(requests <-chan Request) {
	for r := range requests {
		r.Reply <- strings.ToUpper(r.Key)
	}
}

// A Sink forwards lines to a channel.
type Sink struct{ out chan<- string }

func NewSink(out chan<- string) *Sink { return &Sink{out} }

func (s *Sink) Write(line string) { s.out <- line }

// Close closes the channel. Call it only once, after the last Write.
func (s *Sink) Close() { close(s.out) }

// Async runs f, and sends its result. The channel must be read.
func Async(f func() error) <-chan error {
	outcome := make(chan error) // verdict unknown
	go func() { outcome <- f() }()
	return outcome
}

// Every calls f until stop is called, which must happen once.
func Every(d time.Duration, f func()) (stop func()) {
	quit := make(chan struct{}) // verdict unknown
	go func() {
		for {
			select {
			case <-quit:
				return
			case <-time.After(d):
				f()
			}
		}
	}()
	return func() { close(quit) }
}

// Each calls f for all items at once, and waits for the calls.
func Each[T any](items []T, f func(T)) {
	var wg sync.WaitGroup
	for _, item := range items {
		wg.Go(func() { f(item) })
	}
	wg.Wait()
}

// A Group runs functions and waits for them.
type Group struct{ wg sync.WaitGroup }

func (g *Group) Go(f func()) { g.wg.Go(f) }
func (g *Group) Wait()       { g.wg.Wait() }

// A Semaphore is a channel with methods.
type Semaphore chan struct{}

func NewSemaphore(n int) Semaphore { return make(Semaphore, n) } // verdict unknown
func (s Semaphore) Acquire()       { s <- struct{}{} }
func (s Semaphore) Release()       { <-s }

// A Handler hears of lines.
type Handler interface{ Handle(line string) }

// Replay passes each line to h before it returns.
func Replay(lines []string, h Handler) {
	for _, line := range lines {
		h.Handle(line)
	}
}
