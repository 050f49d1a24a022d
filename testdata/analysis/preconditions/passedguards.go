package preconditions

import (
	"sync"
	"sync/atomic"
)

type Batch struct {
	setup sync.Once
	items chan int
}

func (b *Batch) prepare() {
	b.setup.Do(func() {
		b.items = make(chan int)
		go func() {
			for range b.items {
			}
		}()
	})
}

func (b *Batch) Put(item int) {
	b.prepare()
	b.items <- item // strict closed-send
}

// Finish goes through a Once, but not one that guards its close.
func (b *Batch) Finish() {
	b.prepare()
	close(b.items) // strict double-close
}

type meter struct{ off atomic.Bool }

func (m *meter) stop(flush func()) {
	if m.off.CompareAndSwap(false, true) {
		flush()
	}
}

type Station struct {
	meter meter
	done  chan struct{}
}

func NewStation() *Station { return &Station{done: make(chan struct{})} }

// Shutdown stops a part that has a guard of its own.
func (s *Station) Shutdown(flush func()) {
	close(s.done) // strict double-close
	s.meter.stop(flush)
}

type Round struct {
	over  atomic.Bool
	once  *sync.Once
	ended chan struct{}
}

func NewRound() *Round { return &Round{once: new(sync.Once), ended: make(chan struct{})} }

func (r *Round) Close() {
	r.over.Store(true)
	r.once.Do(func() {
		close(r.ended) // strict double-close
	})
}

// Again replaces fields without a lock, so it cannot be meant to overlap other calls.
func (r *Round) Again() {
	if r.over.CompareAndSwap(true, false) {
		r.ended = make(chan struct{})
		r.once = new(sync.Once)
	}
}

type Survey struct {
	err        error
	quit, done chan struct{}
}

func NewSurvey() *Survey { return &Survey{quit: make(chan struct{}), done: make(chan struct{})} }

// Run tests a field that it sets, but only after it has deferred its close.
func (s *Survey) Run(probe func() error, ready chan<- bool) {
	defer close(s.done) // strict double-close
	if s.err = probe(); s.err == nil {
		select {
		case ready <- true:
		case <-s.quit:
		}
	}
}

func (s *Survey) Close() {
	close(s.quit) // strict double-close
	<-s.done
}

type Errand struct {
	logged  bool
	running sync.WaitGroup
	entries chan string
}

func NewErrand() *Errand { return &Errand{entries: make(chan string)} }

func (e *Errand) WithLog() { e.logged = true }

func (e *Errand) Do(task func() string) {
	if e.logged {
		e.running.Add(1)
	}
	go func() {
		if entry := task(); e.logged {
			defer e.running.Done()
			select { // strict closed-send
			case e.entries <- entry:
			default:
			}
		}
	}()
}

func (e *Errand) Close() {
	e.running.Wait()
	close(e.entries) // strict double-close
}
