package connections

import "sync"

// Source is safe for concurrent use.
type Source struct {
	mu   sync.RWMutex
	subs map[*Subscription]struct{}
}

// A Subscription is safe for concurrent use.
type Subscription struct {
	source *Source
	events chan string
	gone   chan struct{}
	once   sync.Once
}

func NewSource() *Source { return &Source{subs: map[*Subscription]struct{}{}} }

func (s *Source) Subscribe() *Subscription {
	sub := &Subscription{source: s, events: make(chan string), gone: make(chan struct{})}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.subs[sub] = struct{}{}
	return sub
}

func (s *Source) Publish(event string) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	for sub := range s.subs {
		select { // want closed-send
		case sub.events <- event:
		case <-sub.gone:
		}
	}
}

func (sub *Subscription) Events() <-chan string { return sub.events }

func (sub *Subscription) Close() {
	sub.once.Do(func() {
		close(sub.gone)
		close(sub.events)
		sub.source.mu.Lock()
		defer sub.source.mu.Unlock()
		delete(sub.source.subs, sub)
	})
}
