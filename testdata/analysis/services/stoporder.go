package services

import "sync"

// Shipper is safe for concurrent use.
type Shipper struct {
	lines chan string
	quit  chan struct{}
	once  sync.Once
	wg    sync.WaitGroup
}

func NewShipper(read func() string, ship func(string)) *Shipper {
	s := &Shipper{lines: make(chan string, 4), quit: make(chan struct{})}
	s.wg.Go(func() {
		for {
			select { // want closed-send
			case s.lines <- read():
			case <-s.quit:
				return
			}
		}
	})
	go func() {
		for line := range s.lines {
			ship(line)
		}
	}()
	return s
}

func (s *Shipper) Stop() {
	s.once.Do(func() {
		close(s.quit)
		close(s.lines)
		s.wg.Wait()
	})
}

// Forwarder is safe for concurrent use.
type Forwarder struct {
	lines chan string
	quit  chan struct{}
	once  sync.Once
	wg    sync.WaitGroup
}

func NewForwarder(read func() string, ship func(string)) *Forwarder {
	f := &Forwarder{lines: make(chan string, 4), quit: make(chan struct{})}
	f.wg.Go(func() {
		for {
			select {
			case f.lines <- read():
			case <-f.quit:
				return
			}
		}
	})
	go func() {
		for line := range f.lines {
			ship(line)
		}
	}()
	return f
}

func (f *Forwarder) Stop() {
	f.once.Do(func() {
		close(f.quit)
		f.wg.Wait()
		close(f.lines)
	})
}
