package connections

import "sync"

// Wire is safe for concurrent use.
type Wire struct {
	mu      sync.Mutex
	readers map[chan string]chan struct{}
}

func NewWire() *Wire { return &Wire{readers: map[chan string]chan struct{}{}} }

// Subscribe returns the stories, and a function to call when no more are wanted.
func (w *Wire) Subscribe() (<-chan string, func()) {
	stories, left := make(chan string), make(chan struct{})
	w.mu.Lock()
	defer w.mu.Unlock()
	w.readers[stories] = left
	return stories, func() {
		close(left)
		w.mu.Lock()
		defer w.mu.Unlock()
		delete(w.readers, stories)
		close(stories)
	}
}

func (w *Wire) Publish(story string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for stories, left := range w.readers {
		select {
		case stories <- story:
		case <-left:
		}
	}
}
