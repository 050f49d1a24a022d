package hubs

import "sync"

// Topic is safe for concurrent use.
type Topic struct {
	mu   sync.Mutex
	subs []chan string
}

func (t *Topic) Subscribe() <-chan string {
	t.mu.Lock()
	defer t.mu.Unlock()
	ch := make(chan string, 4)
	t.subs = append(t.subs, ch)
	return ch
}

func (t *Topic) Unsubscribe(sub <-chan string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for i, ch := range t.subs {
		if ch == sub {
			t.subs = append(t.subs[:i], t.subs[i+1:]...)
			close(ch)
			return
		}
	}
}

func (t *Topic) Publish(m string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, ch := range t.subs {
		select {
		case ch <- m:
		default:
		}
	}
}
