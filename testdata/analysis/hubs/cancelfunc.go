package hubs

import "sync"

// Feed is safe for concurrent use.
type Feed struct {
	mu   sync.Mutex
	subs map[chan string]struct{}
}

func NewFeed() *Feed { return &Feed{subs: map[chan string]struct{}{}} }

func (f *Feed) Subscribe() (events <-chan string, cancel func()) {
	ch := make(chan string, 1)
	f.mu.Lock()
	defer f.mu.Unlock()
	f.subs[ch] = struct{}{}
	return ch, func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		if _, ok := f.subs[ch]; ok {
			delete(f.subs, ch)
			close(ch)
		}
	}
}

func (f *Feed) Publish(event string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for ch := range f.subs {
		select {
		case ch <- event:
		default:
			delete(f.subs, ch)
			close(ch)
		}
	}
}

func (f *Feed) Close() {
	f.mu.Lock()
	defer f.mu.Unlock()
	for ch := range f.subs {
		close(ch)
	}
	clear(f.subs)
}
