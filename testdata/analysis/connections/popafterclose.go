package connections

import "sync/atomic"

// Inbox is safe for concurrent use.
type Inbox struct {
	items  chan string
	closed atomic.Bool
}

func NewInbox() *Inbox { return &Inbox{items: make(chan string, 8)} }

func (b *Inbox) Offer(item string) bool {
	if b.closed.Load() {
		return false
	}
	select {
	case b.items <- item:
		return true
	default:
		return false
	}
}

func (b *Inbox) Take() (string, bool) {
	if b.closed.Load() {
		return "", false
	}
	return <-b.items, true // want blocked-recv
}

func (b *Inbox) Close() { b.closed.Store(true) }
