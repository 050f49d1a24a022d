// Safe: a narrow slice misses the task's send, so a wider one has the last word.
package judged

func Run() {
	body()
}

type state struct {
	results chan int
	tasks   chan func()
	done    chan int
}

func newState() *state {
	return &state{
		results: make(chan int, 1),
		tasks:   make(chan func()),
		done:    make(chan int),
	}
}

func (s *state) work() {
	for task := range s.tasks {
		task()
	}
}

func put[T any](to chan<- T, value T) {
	to <- value
}

func take[T any](from <-chan T) T {
	return <-from
}

func shut[T any](which chan T) {
	close(which)
}

func (s *state) gather() {
	for i := 0; i < 2; i++ {
		go func() {
			s.results <- i
		}()
	}
	go s.work()
	s.tasks <- func() {
		put(s.done, 1)
	}
	take(s.done)
	shut(s.tasks)
	for range 2 {
		take(s.results)
	}
}

func body() {
	s := newState()
	s.gather()
}

