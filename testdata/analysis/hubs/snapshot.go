package hubs

import "sync"

// Bus is safe for concurrent use.
type Bus struct {
	mu   sync.Mutex
	subs map[int]chan string
	next int
}

func NewBus() *Bus { return &Bus{subs: map[int]chan string{}} }

func (b *Bus) Subscribe() (int, <-chan string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.next++
	ch := make(chan string, 8)
	b.subs[b.next] = ch
	return b.next, ch
}

func (b *Bus) Unsubscribe(id int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if ch, ok := b.subs[id]; ok {
		delete(b.subs, id)
		close(ch)
	}
}

func (b *Bus) Publish(event string) {
	b.mu.Lock()
	targets := make([]chan string, 0, len(b.subs))
	for _, ch := range b.subs {
		targets = append(targets, ch)
	}
	b.mu.Unlock()
	for _, ch := range targets {
		select { // want closed-send
		case ch <- event:
		default:
		}
	}
}
