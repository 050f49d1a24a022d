package connections

import "sync"

// Topic is safe for concurrent use.
type Topic struct {
	mu       sync.Mutex
	watchers map[*Watcher]bool
}

type Watcher struct {
	C     <-chan string
	send  chan string
	topic *Topic
}

func NewTopic() *Topic { return &Topic{watchers: map[*Watcher]bool{}} }

func (t *Topic) Watch() *Watcher {
	c := make(chan string, 1)
	w := &Watcher{c, c, t}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.watchers[w] = true
	return w
}

func (t *Topic) Publish(event string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for w := range t.watchers {
		select {
		case w.send <- event:
		default:
		}
	}
}

func (t *Topic) Close() {
	t.mu.Lock()
	defer t.mu.Unlock()
	for w := range t.watchers {
		w.detach()
	}
}

func (w *Watcher) detach() {
	if w.topic.watchers[w] {
		delete(w.topic.watchers, w)
		close(w.send)
	}
}

func (w *Watcher) Stop() {
	w.topic.mu.Lock()
	defer w.topic.mu.Unlock()
	w.detach()
}
