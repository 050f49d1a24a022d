package values

import (
	"errors"
	"time"
)

type (
	event    interface{ isEvent() }
	progress struct{ percent int }
	failure  struct{ err error }
	finish   struct{ ack chan struct{} }
)

func (progress) isEvent() {}
func (*failure) isEvent() {}
func (finish) isEvent()   {}

func perform(step func() error, events chan<- event) {
	events <- progress{0}
	if err := step(); err != nil {
		events <- &failure{err}
		return
	}
	f := finish{make(chan struct{})}
	events <- f
	<-f.ack
}

func HandlesEveryEvent(step func() error) error {
	events := make(chan event)
	go perform(step, events)
	for {
		switch e := (<-events).(type) {
		case *failure:
			return e.err
		case finish:
			close(e.ack)
			return nil
		}
	}
}

func IgnoresFailure(step func() error) {
	events := make(chan event)
	go perform(step, events)
	for {
		e := <-events // want blocked-recv
		if f, ok := e.(finish); ok {
			close(f.ack)
			return
		}
	}
}

type stateFunc func(chan<- string) stateFunc

func lexWord(out chan<- string) stateFunc { out <- "word"; return lexEnd }
func lexEnd(out chan<- string) stateFunc  { out <- "end"; return nil }

func Lex() (n int) {
	tokens := make(chan string)
	go func() {
		for state := stateFunc(lexWord); state != nil; {
			state = state(tokens)
		}
	}()
	for <-tokens != "end" {
		n++
	}
	return n
}

func HandlerTable(name string) string {
	reply := make(chan string, 1)
	handlers := map[string]func(){
		"ping": func() { reply <- "pong" },
		"time": func() { reply <- time.Now().String() },
	}
	if handle, ok := handlers[name]; ok {
		handle()
	}
	return <-reply // want blocked-recv
}

type task struct {
	name string
	done chan error
}

func TasksInStructs(names []string, run func(string) error) (err error) {
	tasks := make([]task, 0, len(names))
	for _, name := range names {
		tasks = append(tasks, task{name, make(chan error)})
	}
	for _, t := range tasks {
		go func() { t.done <- run(t.name) }()
	}
	for i := range tasks {
		err = errors.Join(err, <-tasks[i].done)
	}
	return err
}

func MadeInCopy(names []string, run func(string) error) (err error) {
	tasks := make([]task, len(names))
	for i, t := range tasks {
		t.done = make(chan error, 1)
		go func() { t.done <- run(names[i]) }()
	}
	for _, t := range tasks {
		err = errors.Join(err, <-t.done) // want blocked-recv
	}
	return err
}

func RoundRobin(items []string, lanes int, f func(string)) {
	queues := make([]chan string, lanes)
	for i := range queues {
		queues[i] = make(chan string)
		go func() {
			for item := range queues[i] { // want blocked-recv
				f(item)
			}
		}()
	}
	for i, item := range items {
		queues[i%lanes] <- item
	}
	close(queues[0])
}
