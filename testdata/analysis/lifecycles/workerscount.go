package lifecycles

import "sync"

// Farm is safe for concurrent use.
type Farm struct {
	tasks chan func()
	quit  chan struct{}
	once  sync.Once
}

func NewFarm() *Farm {
	f := &Farm{tasks: make(chan func()), quit: make(chan struct{})}
	for range 4 {
		go func() {
			for {
				select { // want blocked-select
				case task := <-f.tasks:
					task()
				case <-f.quit:
					return
				}
			}
		}()
	}
	return f
}

func (f *Farm) TrySubmit(task func()) bool {
	select {
	case f.tasks <- task:
		return true
	default:
		return false
	}
}

func (f *Farm) Close() { f.once.Do(func() { f.quit <- struct{}{} }) }

// Mill is safe for concurrent use.
type Mill struct {
	tasks   chan func() int
	results chan int
	quit    chan struct{}
	once    sync.Once
	wg      sync.WaitGroup
}

func NewMill(workers int, collect func(int)) *Mill {
	m := &Mill{tasks: make(chan func() int), results: make(chan int), quit: make(chan struct{})}
	for range max(workers, 1) {
		m.wg.Go(func() {
			for {
				select {
				case task := <-m.tasks:
					m.results <- task() // want blocked-send
				case <-m.quit:
					return
				}
			}
		})
	}
	go func() {
		for {
			select {
			case r := <-m.results:
				collect(r)
			case <-m.quit:
				return
			}
		}
	}()
	return m
}

func (m *Mill) Submit(task func() int) {
	select {
	case m.tasks <- task:
	case <-m.quit:
	}
}

func (m *Mill) Close() {
	m.once.Do(func() { close(m.quit) })
	m.wg.Wait()
}
