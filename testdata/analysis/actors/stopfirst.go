package actors

import "sync"

// Prober is safe for concurrent use.
type Prober struct {
	start, stop sync.Once
	quit, done  chan struct{}
}

func NewProber() *Prober { return &Prober{quit: make(chan struct{}), done: make(chan struct{})} }

func (p *Prober) Start(probe func()) {
	p.start.Do(func() {
		go func() { defer close(p.done); probe(); <-p.quit }()
	})
}

// Stop may be called at any time.
func (p *Prober) Stop() {
	p.stop.Do(func() { close(p.quit) })
	<-p.done // want blocked-recv
}

// Pinger is safe for concurrent use.
type Pinger struct {
	start, stop sync.Once
	quit, done  chan struct{}
}

func NewPinger() *Pinger { return &Pinger{quit: make(chan struct{}), done: make(chan struct{})} }

func (p *Pinger) Start(ping func()) {
	p.start.Do(func() {
		go func() { defer close(p.done); ping(); <-p.quit }()
	})
}

// Stop may be called at any time.
func (p *Pinger) Stop() {
	p.stop.Do(func() { close(p.quit) })
	p.start.Do(func() { close(p.done) })
	<-p.done
}

// Mirror is safe for concurrent use.
type Mirror struct{ done chan struct{} }

func NewMirror() *Mirror { return &Mirror{make(chan struct{})} }

// Start does nothing if the mirror is running.
func (m *Mirror) Start(copyAll func()) {
	go func() {
		defer close(m.done) // want double-close
		copyAll()
	}()
}

func (m *Mirror) Done() <-chan struct{} { return m.done }
