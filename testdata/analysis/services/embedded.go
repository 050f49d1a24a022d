package services

import "sync"

type lifecycle struct {
	quit chan struct{}
	once sync.Once
	wg   sync.WaitGroup
}

func (l *lifecycle) spawn(f func()) { l.wg.Go(f) }

func (l *lifecycle) Shutdown() {
	l.once.Do(func() { close(l.quit) })
	l.wg.Wait()
}

// Indexer is safe for concurrent use.
type Indexer struct {
	lifecycle
	docs chan string
}

func NewIndexer(index func(string)) *Indexer {
	x := &Indexer{lifecycle: lifecycle{quit: make(chan struct{})}, docs: make(chan string)}
	x.spawn(func() {
		for {
			select {
			case d := <-x.docs:
				index(d)
			case <-x.quit:
				return
			}
		}
	})
	return x
}

func (x *Indexer) Add(doc string) {
	x.docs <- doc // want blocked-send
}

func (x *Indexer) Offer(doc string) bool {
	select {
	case x.docs <- doc:
		return true
	case <-x.quit:
		return false
	}
}
