// Package tasks runs callbacks, now or on other goroutines.
package tasks

import (
	"log"
	"sync"
	"time"
)

// Go runs f on a new goroutine, and logs its panic.
func Go(f func()) {
	go func() {
		defer func() {
			if r := recover(); r != nil {
				log.Print(r)
			}
		}()
		f()
	}()
}

// Timed runs f now.
func Timed(f func()) time.Duration {
	start := time.Now()
	f()
	return time.Since(start)
}

// Retry calls f until it succeeds, at most three times.
func Retry(f func() error) (err error) {
	for range 3 {
		if err = f(); err == nil {
			break
		}
	}
	return err
}

// A Pool runs tasks until it is closed.
type Pool struct {
	queue chan func()
	wg    sync.WaitGroup
}

func NewPool(workers int) *Pool {
	p := &Pool{queue: make(chan func())}
	for range workers {
		p.wg.Go(func() {
			for task := range p.queue {
				task()
			}
		})
	}
	return p
}

// Submit waits for a free worker. It must not be called after Close.
func (p *Pool) Submit(task func()) { p.queue <- task }

// Close waits for the tasks. Call it only once.
func (p *Pool) Close() {
	close(p.queue)
	p.wg.Wait()
}

// Contain is deferred to keep a panic within its goroutine.
func Contain() { println(recover()) }
