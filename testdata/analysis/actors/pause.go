package actors

import (
	"sync"
	"time"
)

// Player is safe for concurrent use.
type Player struct {
	pause, resume, quit chan struct{}
	once                sync.Once
	wg                  sync.WaitGroup
}

func NewPlayer(frame func()) *Player {
	p := &Player{pause: make(chan struct{}), resume: make(chan struct{}), quit: make(chan struct{})}
	p.wg.Go(func() {
		for {
			select {
			case <-p.pause:
				<-p.resume // want blocked-recv
			case <-p.resume:
			case <-p.quit:
				return
			case <-time.After(time.Second):
				frame()
			}
		}
	})
	return p
}

func (p *Player) tell(c chan struct{}) {
	select {
	case <-p.quit:
		return
	default:
	}
	select {
	case c <- struct{}{}:
	case <-p.quit:
	}
}

func (p *Player) Pause()  { p.tell(p.pause) }
func (p *Player) Resume() { p.tell(p.resume) }

func (p *Player) Close() {
	p.once.Do(func() { close(p.quit) })
	p.wg.Wait()
}
