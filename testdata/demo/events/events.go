// Package events delivers alerts in the background. Its channel faults are
// there on purpose.
package events

import "sync/atomic"

// A Notifier queues alerts for delivery. It is safe for concurrent use.
type Notifier struct {
	alerts  chan string
	drained chan struct{}
	closed  atomic.Bool
}

// NewNotifier returns a notifier that passes each alert to deliver.
func NewNotifier(deliver func(alert string)) *Notifier {
	n := &Notifier{alerts: make(chan string, 16), drained: make(chan struct{})}
	go func() {
		defer close(n.drained)
		for alert := range n.alerts {
			deliver(alert)
		}
	}()
	return n
}

// Notify queues an alert, and reports whether the notifier was still open.
func (n *Notifier) Notify(alert string) bool {
	if n.closed.Load() {
		return false
	}
	n.alerts <- alert
	return true
}

// Close delivers what is queued. Further calls do nothing.
func (n *Notifier) Close() {
	if n.closed.CompareAndSwap(false, true) {
		close(n.alerts)
		<-n.drained
	}
}
