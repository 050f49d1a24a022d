// Package refused has faults for which the obvious edit would be wrong.
package refused

import (
	"context"
	"sync"
	"time"
)

func Endless(next func() int) int {
	numbers := make(chan int)
	go func() {
		for {
			numbers <- next() // says `no capacity helps; send in a select`
		}
	}()
	return <-numbers
}

func KnownLater(list func() []string, get func(string) error) {
	errs := make(chan error)
	urls := list()
	var wg sync.WaitGroup
	for _, url := range urls {
		wg.Go(func() { errs <- get(url) }) // says `would need capacity len\(urls\), which cannot be written at the make`
	}
	wg.Wait()
}

func GrowsLater(urls []string, more func() []string, get func(string) error) {
	errs := make(chan error)
	urls = append(urls, more()...)
	var wg sync.WaitGroup
	for _, url := range urls {
		wg.Go(func() { errs <- get(url) }) // says `no fixed capacity is enough`
	}
	wg.Wait()
}

type Registry struct {
	mu    sync.Mutex
	hosts []string
}

// At the make, the field is not yet locked.
func (r *Registry) PingAll(ping func(string) error) {
	errs := make(chan error)
	var wg sync.WaitGroup
	r.mu.Lock()
	for _, host := range r.hosts {
		wg.Go(func() { errs <- ping(host) }) // says `cannot be written at the make`
	}
	r.mu.Unlock()
	wg.Wait()
}

// A larger capacity would lift the limit.
func Semaphore(names []string, fetch func(string) error) {
	slots := make(chan struct{}, 4)
	for _, name := range names {
		slots <- struct{}{} // says `once all its slots are taken.*give the slot back`
		go func() {
			if fetch(name) != nil {
				return
			}
			<-slots
		}()
	}
}

// A close would read as a nil error.
func CloseLooksLikeSuccess(skip bool, run func() error) error {
	outcome := make(chan error, 1)
	go func() {
		if skip {
			return
		}
		outcome <- run()
	}()
	return <-outcome // says `without sending on it or closing it \(send on it or close it on every path\)`
}

func TwoSenders(a, b func() int, print func(int)) {
	out := make(chan int)
	go func() { out <- a() }()
	go func() { out <- b() }()
	for n := range out { // says `\(close it after the last send, on every path\)`
		print(n)
	}
}

// With room for the message, the second close is reached.
func BufferBringsPanic(work func()) {
	note, done := make(chan int), make(chan struct{})
	close(done)
	work()
	note <- 1 // says `the close of done at line \d+ can panic`
	close(done)
}

// The watch is meant to outlive the call, and a deferred cancel would end it at once.
func Watch(start func() error, release func()) error {
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		<-ctx.Done() // says `\(cancel on every path\)`
		release()
	}()
	if err := start(); err != nil {
		return err
	}
	time.AfterFunc(time.Minute, cancel)
	return nil
}

// Pinger pings until that fails, or until Stop.
type Pinger struct{ quit chan struct{} }

func NewPinger(ping func() bool) *Pinger {
	p := &Pinger{quit: make(chan struct{})}
	go func() {
		for ping() {
			select {
			case <-p.quit:
				return
			default:
			}
		}
	}()
	return p
}

func (p *Pinger) Stop() {
	p.quit <- struct{}{} // says `a buffer helps only until Stop is called again`
}

type Tree struct {
	Left, Right *Tree
	Value       int
}

func (t *Tree) walk(out chan<- int) {
	if t != nil {
		t.Left.walk(out)
		out <- t.Value // says `not this one \(send in a select`
		t.Right.walk(out)
	}
}

// The model's trees are small, but no constant is enough for all.
func Least(t *Tree) int {
	values := make(chan int)
	go func() {
		defer close(values)
		t.walk(values)
	}()
	return <-values
}

// After a failure, a close would hand out a value that was never loaded.
func CloseMeansReady(load func() (int, error)) int {
	var value int
	ready := make(chan struct{})
	go func() {
		v, err := load()
		if err != nil {
			return
		}
		value = v
		close(ready)
	}()
	<-ready // says `without closing it \(close it on every path\)`
	return value
}

// Up to fifty items, capacity 1 would seem enough.
func Batches(items []int, work func(int) int) {
	results := make(chan int)
	for i := 0; i < len(items); i += 50 {
		go func() { results <- work(i) }() // says `from it \(send in a select`
	}
}
