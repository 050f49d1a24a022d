package services

import "sync/atomic"

// Auditor is safe for concurrent use.
type Auditor struct {
	records chan string
	closed  atomic.Bool
}

func NewAuditor(write func(string)) *Auditor {
	a := &Auditor{records: make(chan string, 64)}
	go func() {
		for r := range a.records { // want blocked-recv
			write(r)
		}
	}()
	return a
}

func (a *Auditor) Record(r string) {
	if !a.closed.Load() {
		select {
		case a.records <- r:
		default:
		}
	}
}

// Close ends the background writer.
func (a *Auditor) Close() { a.closed.Store(true) }

// Tally has no way to stop, so its worker is meant to stay.
type Tally struct{ deltas chan int }

func NewTally(publish func(int)) Tally {
	t := Tally{make(chan int)}
	go func() {
		total := 0
		for d := range t.deltas {
			total += d
			publish(total)
		}
	}()
	return t
}

func (t Tally) Add(n int) { t.deltas <- n }
