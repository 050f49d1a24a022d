package lifecycles

import "sync"

// Syncer is safe for concurrent use. Start and Stop may alternate.
type Syncer struct {
	mu   sync.Mutex
	quit chan struct{}
	done chan struct{}
}

func NewSyncer() *Syncer { return &Syncer{done: make(chan struct{})} }

func (s *Syncer) Start(sync func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.quit != nil {
		return
	}
	quit := make(chan struct{})
	s.quit = quit
	go func() {
		defer close(s.done) // want double-close
		<-quit
		sync()
	}()
}

func (s *Syncer) Stop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.quit != nil {
		close(s.quit)
		s.quit = nil
		<-s.done
	}
}
