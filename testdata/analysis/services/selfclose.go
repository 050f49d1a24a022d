package services

import "sync"

// Tail follows a stream. It is safe for concurrent use.
type Tail struct {
	once sync.Once
	quit chan struct{}
	done chan struct{}
}

func NewTail(next func() error) *Tail {
	t := &Tail{quit: make(chan struct{}), done: make(chan struct{})}
	go func() {
		defer close(t.done)
		for {
			select {
			case <-t.quit:
				return
			default:
			}
			if next() != nil {
				t.Close()
			}
		}
	}()
	return t
}

func (t *Tail) Close() {
	t.once.Do(func() { close(t.quit) })
	<-t.done // want blocked-recv
}

// Follower follows a stream. It is safe for concurrent use.
type Follower struct {
	once sync.Once
	quit chan struct{}
	done chan struct{}
}

func NewFollower(next func() error) *Follower {
	f := &Follower{quit: make(chan struct{}), done: make(chan struct{})}
	go func() {
		defer close(f.done)
		for !f.closing() {
			if next() != nil {
				f.signal()
			}
		}
	}()
	return f
}

func (f *Follower) closing() bool {
	select {
	case <-f.quit:
		return true
	default:
		return false
	}
}

func (f *Follower) signal() { f.once.Do(func() { close(f.quit) }) }

func (f *Follower) Close() {
	f.signal()
	<-f.done
}
