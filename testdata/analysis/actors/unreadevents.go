package actors

import (
	"sync"
	"time"
)

// Watcher is safe for concurrent use.
type Watcher struct {
	events     chan string
	quit, done chan struct{}
	once       sync.Once
}

func NewWatcher(poll func() string) *Watcher {
	w := &Watcher{events: make(chan string), quit: make(chan struct{}), done: make(chan struct{})}
	go func() {
		defer close(w.done)
		for {
			select {
			case <-time.After(time.Second):
				w.events <- poll() // want blocked-send
			case <-w.quit:
				return
			}
		}
	}()
	return w
}

func (w *Watcher) Next() (string, bool) {
	select {
	case e := <-w.events:
		return e, true
	case <-w.quit:
		return "", false
	}
}

func (w *Watcher) Close() {
	w.once.Do(func() { close(w.quit) })
	<-w.done
}

// Scanner is safe for concurrent use. After Stop, call Next until it reports false.
type Scanner struct {
	found chan string
	quit  chan struct{}
	once  sync.Once
}

func NewScanner(scan func() string) *Scanner {
	s := &Scanner{found: make(chan string), quit: make(chan struct{})}
	go func() {
		defer close(s.found)
		for {
			select {
			case <-s.quit:
				return
			default:
				s.found <- scan()
			}
		}
	}()
	return s
}

func (s *Scanner) Next() (string, bool) {
	name, ok := <-s.found
	return name, ok
}

func (s *Scanner) Stop() { s.once.Do(func() { close(s.quit) }) }
