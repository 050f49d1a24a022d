package actors

import "slices"

type batchTask struct{ done chan int }

// Batcher answers each task from a copy of those that are pending.
type Batcher struct{ tasks chan *batchTask }

func NewBatcher() *Batcher {
	q := &Batcher{tasks: make(chan *batchTask)}
	go q.loop()
	return q
}

func (q *Batcher) Do() int {
	done := make(chan int, 1)
	q.tasks <- &batchTask{done}
	return <-done
}

func (q *Batcher) run(tasks []*batchTask, done chan struct{}) {
	defer close(done)
	for _, t := range tasks {
		t.done <- 1
	}
}

func (q *Batcher) loop() {
	var done chan struct{}
	var pending []*batchTask
	for {
		select {
		case t := <-q.tasks:
			pending = append(pending, t)
			if done == nil {
				done = make(chan struct{})
				tasks := slices.Clone(pending)
				pending = pending[:0]
				go q.run(tasks, done)
			}
		case <-done:
			done = nil
			if len(pending) > 0 {
				done = make(chan struct{})
				tasks := slices.Clone(pending)
				pending = pending[:0]
				go q.run(tasks, done)
			}
		}
	}
}
