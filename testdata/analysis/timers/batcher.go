package timers

import (
	"sync"
	"time"
)

// Batcher is safe for concurrent use.
type Batcher struct {
	items      chan string
	flush      chan chan struct{}
	quit, done chan struct{}
	once       sync.Once
}

func NewBatcher(size int, write func([]string)) *Batcher {
	b := &Batcher{items: make(chan string, size), flush: make(chan chan struct{}), quit: make(chan struct{}), done: make(chan struct{})}
	go b.run(size, write)
	return b
}

func (b *Batcher) run(size int, write func([]string)) {
	defer close(b.done)
	var batch []string
	var due <-chan time.Time
	emit := func() { write(batch); batch, due = nil, nil }
	for {
		select {
		case item := <-b.items:
			if batch = append(batch, item); len(batch) >= size {
				emit()
			} else if due == nil {
				due = time.After(time.Second)
			}
		case <-due:
			emit()
		case ack := <-b.flush:
			emit()
			close(ack)
		case <-b.quit:
			emit()
			return
		}
	}
}

func (b *Batcher) Add(item string) bool {
	select {
	case b.items <- item:
		return true
	case <-b.done:
		return false
	}
}

func (b *Batcher) Flush() {
	ack := make(chan struct{})
	select {
	case b.flush <- ack:
		<-ack
	case <-b.done:
	}
}

func (b *Batcher) Close() {
	b.once.Do(func() { close(b.quit) })
	<-b.done
}
