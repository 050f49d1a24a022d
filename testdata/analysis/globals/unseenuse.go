package globals

var wakeups = make(chan struct{}, 1) // verdict unknown

// A Waker is used in ways that only its owners know.
type Waker struct{}

func (Waker) Wake() { wakeups <- struct{}{} }

func Sleep() { <-wakeups }
