package actors

import (
	"sync"
	"time"
)

type Store struct {
	quit chan struct{}
	once sync.Once
}

func OpenStore(compact func(), replay func() error) (*Store, error) {
	s := &Store{quit: make(chan struct{})}
	go func() {
		<-s.quit // want blocked-recv
		compact()
	}()
	if err := replay(); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Store) Close() { s.once.Do(func() { close(s.quit) }) }

// Reaper is safe for concurrent use.
type Reaper struct {
	quit, done chan struct{}
	once       sync.Once
}

func NewReaper(every time.Duration, reap func()) *Reaper {
	r := &Reaper{quit: make(chan struct{}), done: make(chan struct{})}
	if every > 0 {
		go func() { defer close(r.done); <-r.quit; reap() }()
	}
	return r
}

func (r *Reaper) Close() {
	r.once.Do(func() { close(r.quit) })
	<-r.done // want blocked-recv
}

// Janitor is safe for concurrent use.
type Janitor struct {
	every      time.Duration
	quit, done chan struct{}
	once       sync.Once
}

func NewJanitor(every time.Duration, sweep func()) *Janitor {
	j := &Janitor{every: every, quit: make(chan struct{}), done: make(chan struct{})}
	if every > 0 {
		go func() { defer close(j.done); <-j.quit; sweep() }()
	}
	return j
}

func (j *Janitor) Close() {
	j.once.Do(func() { close(j.quit) })
	if j.every > 0 {
		<-j.done
	}
}
