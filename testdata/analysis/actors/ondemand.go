package actors

import "time"

// Elastic hands a task to an idle worker, or starts one. It is safe for concurrent use.
type Elastic struct {
	handOver chan func()
	slots    chan struct{}
}

func NewElastic() *Elastic { return &Elastic{make(chan func()), make(chan struct{}, 2)} }

func (e *Elastic) Submit(task func()) {
	select {
	case e.handOver <- task:
	case e.slots <- struct{}{}:
		go func() {
			defer func() { <-e.slots }()
			for {
				task()
				select {
				case task = <-e.handOver:
				case <-time.After(time.Minute):
					return
				}
			}
		}()
	}
}
