// Package capacity has faults that a constant capacity mends.
package capacity

import (
	"context"
	"sync"
	"time"
)

func Timeout(query func() string) string {
	answer := make(chan string)
	go func() {
		answer <- query() // says `returns at line \d+ without receiving \(capacity 1 fixes it\)$`
	}()
	select {
	case a := <-answer:
		return a
	case <-time.After(time.Second):
		return ""
	}
}

// One of the three is always received.
func FirstOfThree(a, b, c func() int) int {
	first := make(chan int, 1)
	go func() { first <- a() }() // says `capacity 2 fixes it`
	go func() { first <- b() }()
	go func() { first <- c() }()
	return <-first
}

const workers = 6

func Named(work func() error) error {
	failed := make(chan error)
	var wg sync.WaitGroup
	for range workers {
		wg.Go(func() {
			if err := work(); err != nil {
				failed <- err // says `capacity workers fixes it`
			}
		})
	}
	wg.Wait()
	close(failed)
	return <-failed
}

// Each of the two channels needs its own fix, and the two must work together.
func TwoChannels(ctx context.Context, load func() (int, error)) (int, error) {
	values, errs := make(chan int), make(chan error)
	go func() {
		v, err := load()
		if err != nil {
			errs <- err // says `capacity 1 fixes it`
			return
		}
		values <- v // says `capacity 1 fixes it`
	}()
	select {
	case v := <-values:
		return v, nil
	case err := <-errs:
		return 0, err
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}

// Without a buffer the signal is lost if it comes first.
func LostSignal(work func()) {
	ready := make(chan struct{})
	go func() {
		work()
		select {
		case ready <- struct{}{}:
		default:
		}
	}()
	<-ready // says `capacity 1 fixes it`
}

// With a buffer the send can succeed although the worker has left.
func Rendezvous(ctx context.Context, double func(int) int) int {
	questions, answers := make(chan int, 1), make(chan int, 1)
	left := make(chan struct{})
	go func() {
		defer close(left)
		select {
		case q := <-questions:
			answers <- double(q)
		case <-time.After(time.Second):
		}
	}()
	select {
	case questions <- 21:
		return <-answers // says `relies on the send waiting for its receiver.*capacity 0 for questions fixes it`
	case <-left:
		return 0
	}
}

type Config struct{ Parallel int }

func Open(config Config, task func()) {
	slots := make(chan struct{}, config.Parallel)
	slots <- struct{}{} // says `if config.Parallel is 0.*capacity max\(config.Parallel, 1\) fixes it`
	task()
	<-slots
}

// Either buffer alone leaves the other send stuck.
func BothEnds(fire func(), wait func() bool) {
	fired, stop := make(chan bool), make(chan bool)
	go func() {
		select {
		case <-time.After(time.Second):
			fired <- true // says `capacity 1 for fired and stop fixes it`
		case <-stop:
		}
	}()
	if wait() {
		<-fired
		fire()
		return
	}
	stop <- true
}

const requests = 500

// The model shortens the loop. The two sends exclude each other.
func ManyRequests(call func() error) {
	errs := make(chan error, 1)
	var wg sync.WaitGroup
	for range requests {
		wg.Go(func() {
			if err := call(); err != nil {
				errs <- err // says `capacity requests fixes it`
			} else {
				errs <- nil
			}
		})
	}
	wg.Wait()
}
