package connections

import "sync"

// Newsroom is safe for concurrent use.
type Newsroom struct {
	mu      sync.Mutex
	readers map[chan string]bool
}

func NewNewsroom() *Newsroom { return &Newsroom{readers: map[chan string]bool{}} }

// Subscribe returns the stories, and a function to call when no more are wanted.
func (n *Newsroom) Subscribe() (<-chan string, func()) {
	stories := make(chan string)
	n.mu.Lock()
	defer n.mu.Unlock()
	n.readers[stories] = true
	return stories, func() {
		n.mu.Lock()
		defer n.mu.Unlock()
		delete(n.readers, stories)
	}
}

func (n *Newsroom) Publish(story string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for stories := range n.readers {
		stories <- story // want blocked-send
	}
}
