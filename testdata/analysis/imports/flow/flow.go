// Package flow has stages whose helpers are private, and options.
package flow

import (
	"bufio"
	"io"
	"iter"
	"sync"
	"time"
)

// Merge forwards until all inputs are closed.
func Merge[T any](ins ...<-chan T) <-chan T {
	out := make(chan T) // verdict unknown
	m := &merger[T]{out: out}
	for _, in := range ins {
		m.add(in)
	}
	go m.finish()
	return out
}

type merger[T any] struct {
	wg  sync.WaitGroup
	out chan T
}

func (m *merger[T]) add(in <-chan T) {
	m.wg.Go(func() {
		for v := range in {
			m.out <- v
		}
	})
}

func (m *merger[T]) finish() {
	m.wg.Wait()
	close(m.out)
}

// Config says where Run reports.
type Config struct {
	Progress chan<- int
	Done     chan<- error
}

// Run reports each step on Progress, if that is set, and then sends on Done.
func Run(c Config, steps int) {
	for i := range steps {
		if c.Progress != nil {
			c.Progress <- i
		}
	}
	c.Done <- nil
}

// An Option changes how Job runs.
type Option func(*settings)

type settings struct{ started chan<- struct{} }

// Notify has the channel closed when the job starts.
func Notify(started chan<- struct{}) Option { return func(s *settings) { s.started = started } }

// Job runs work.
func Job(work func(), opts ...Option) {
	var s settings
	for _, opt := range opts {
		opt(&s)
	}
	if s.started != nil {
		close(s.started)
	}
	work()
}

// Lines sends the lines of r and closes them. Then it sends the error, which must be read.
func Lines(r io.Reader) (<-chan string, <-chan error) {
	lines, failed := make(chan string), make(chan error) // verdict unknown unknown
	go func() {
		err := scan(r, func(line string) { lines <- line })
		close(lines)
		failed <- err
	}()
	return lines, failed
}

func scan(r io.Reader, each func(string)) error {
	scanner := bufio.NewScanner(r)
	for scanner.Scan() {
		each(scanner.Text())
	}
	return scanner.Err()
}

// Begin starts work, which closes done, unless check fails.
func Begin(check func() error, work func(), done chan<- struct{}) error {
	if err := check(); err != nil {
		return err
	}
	go func() { defer close(done); work() }()
	return nil
}

// Values iterates over a channel until it is closed.
func Values[T any](in <-chan T) iter.Seq[T] {
	return func(yield func(T) bool) {
		for v := range in {
			if !yield(v) {
				return
			}
		}
	}
}

// Signal sends if somebody is ready.
func Signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// After runs f on another goroutine once d has passed.
func After(d time.Duration, f func()) { time.AfterFunc(d, f) }

// A Future holds a result that must be taken once.
type Future[T any] struct{ result chan T }

func Start[T any](f func() T) *Future[T] {
	future := &Future[T]{make(chan T)}
	go func() { future.result <- f() }()
	return future
}

// Get must be called exactly once.
func (f *Future[T]) Get() T { return <-f.result }

// Guarded runs f while it holds mu.
func Guarded(mu *sync.Mutex, f func()) {
	mu.Lock()
	defer mu.Unlock()
	f()
}

// Consume handles each job, and marks wg done when jobs is closed.
func Consume(wg *sync.WaitGroup, jobs <-chan string, handle func(string) error) {
	defer wg.Done()
	for job := range jobs {
		if handle(job) != nil {
			return
		}
	}
}
