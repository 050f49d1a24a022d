package locks

import (
	"io"
	"sync"
	"sync/atomic"
	"time"
)

func AbandonUnderLock(dial func() io.Closer, limit time.Duration) io.Closer {
	var mu sync.Mutex
	abandoned := false
	dialed := make(chan io.Closer, 1)
	go func() {
		conn := dial()
		mu.Lock()
		defer mu.Unlock()
		if abandoned {
			conn.Close()
			return
		}
		dialed <- conn
	}()
	select {
	case conn := <-dialed:
		return conn
	case <-time.After(limit):
		mu.Lock()
		defer mu.Unlock()
		abandoned = true
		close(dialed)
		return <-dialed
	}
}

func AbandonByFlag(load func() int, limit time.Duration) int {
	var abandoned atomic.Bool
	value := make(chan int)
	go func() {
		if v := load(); !abandoned.Load() {
			value <- v // want blocked-send
		}
	}()
	select {
	case v := <-value:
		return v
	case <-time.After(limit):
		abandoned.Store(true)
		return 0
	}
}

func AbandonBySwap(load func() int, limit time.Duration) int {
	var decided atomic.Bool
	value := make(chan int) // verdict safe
	go func() {
		if v := load(); !decided.Swap(true) {
			value <- v
		}
	}()
	select {
	case v := <-value:
		return v
	case <-time.After(limit):
		if decided.Swap(true) {
			return <-value
		}
		return 0
	}
}

func OnceSends(mirrors []func() string) string {
	var first sync.Once
	page := make(chan string)
	for _, get := range mirrors {
		go func() {
			p := get()
			first.Do(func() { page <- p })
		}()
	}
	return <-page
}

func OnceEach(mirrors []func()) {
	answered := make(chan struct{})
	for _, get := range mirrors {
		go func() {
			var first sync.Once
			get()
			first.Do(func() {
				close(answered) // want double-close
			})
		}()
	}
	<-answered
}

func FirstErrorUnderLock(checks []func() error) error {
	var (
		mu    sync.Mutex
		first error
		wg    sync.WaitGroup
	)
	abort := make(chan struct{})
	for _, check := range checks {
		wg.Go(func() {
			if err := check(); err != nil {
				mu.Lock()
				defer mu.Unlock()
				if first == nil {
					first = err
					close(abort)
				}
			}
		})
	}
	wg.Wait()
	return first
}

func FirstErrorInPointer(checks []func() error) {
	var first atomic.Pointer[error]
	abort := make(chan struct{})
	for _, check := range checks {
		go func() {
			if err := check(); err != nil && first.CompareAndSwap(nil, &err) {
				close(abort)
			}
		}()
	}
}

func GroupByValue(work func()) {
	var wg sync.WaitGroup
	finished := make(chan struct{})
	wg.Add(1)
	go func(wg sync.WaitGroup) { defer wg.Done(); work() }(wg)
	go func() { wg.Wait(); close(finished) }() // want blocked-wait
	<-finished
}
