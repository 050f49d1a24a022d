package services

import (
	"context"
	"slices"
)

// Scheduler is safe for concurrent use.
type Scheduler struct {
	add     chan func()
	remove  chan int
	stopped chan struct{}
}

func NewScheduler() *Scheduler {
	return &Scheduler{add: make(chan func()), remove: make(chan int), stopped: make(chan struct{})}
}

// Run serves until ctx ends. Call it only once.
func (s *Scheduler) Run(ctx context.Context) {
	defer close(s.stopped)
	var jobs []func()
	for {
		select {
		case job := <-s.add:
			jobs = append(jobs, job)
		case i := <-s.remove:
			jobs = slices.Delete(jobs, i, i+1)
		case <-ctx.Done():
			return
		}
	}
}

func (s *Scheduler) Add(job func()) {
	select {
	case s.add <- job:
	case <-s.stopped:
	}
}

func (s *Scheduler) Remove(i int) {
	s.remove <- i // want blocked-send
}
