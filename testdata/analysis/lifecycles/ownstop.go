package lifecycles

import (
	"log"
	"sync"
	"time"
)

// Elector is safe for concurrent use.
type Elector struct {
	mu      sync.Mutex
	stopped bool
	quit    chan struct{}
	lost    chan struct{}
	wg      sync.WaitGroup
}

func NewElector(renew func() error) *Elector {
	e := &Elector{quit: make(chan struct{}), lost: make(chan struct{})}
	e.wg.Go(func() {
		for {
			select {
			case <-e.quit:
				return
			case <-time.After(time.Second):
				if renew() != nil {
					e.lost <- struct{}{} // want blocked-send
				}
			}
		}
	})
	e.wg.Go(func() {
		select {
		case <-e.lost:
			log.Print("leadership lost")
		case <-e.quit:
		}
	})
	return e
}

func (e *Elector) Stop() {
	e.mu.Lock()
	if !e.stopped {
		e.stopped = true
		close(e.quit)
	}
	e.mu.Unlock()
	e.wg.Wait()
}
