package lifecycles

import "sync"

// Notifier is safe for concurrent use.
type Notifier struct {
	mu      sync.Mutex
	pending int
	wake    chan struct{}
}

func NewNotifier(deliver func()) *Notifier {
	n := &Notifier{wake: make(chan struct{})}
	go func() {
		for range n.wake {
			n.mu.Lock()
			n.pending = 0
			n.mu.Unlock()
			deliver()
		}
	}()
	return n
}

func (n *Notifier) Notify() {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.pending++
	n.wake <- struct{}{} // want blocked-send
}

// Recorder reports failures on a buffer that only Close reads. It is safe for concurrent use.
type Recorder struct {
	samples chan int
	errs    chan error
	quit    chan struct{}
	done    chan struct{}
	once    sync.Once
}

func NewRecorder(store func(int) error) *Recorder {
	r := &Recorder{samples: make(chan int), errs: make(chan error, 1), quit: make(chan struct{}), done: make(chan struct{})}
	go func() {
		defer close(r.done)
		for {
			select {
			case s := <-r.samples:
				if err := store(s); err != nil {
					r.errs <- err // want blocked-send
				}
			case <-r.quit:
				return
			}
		}
	}()
	return r
}

func (r *Recorder) Record(sample int) {
	select {
	case r.samples <- sample:
	case <-r.quit:
	}
}

func (r *Recorder) Close() error {
	r.once.Do(func() { close(r.quit) })
	<-r.done
	select {
	case err := <-r.errs:
		return err
	default:
		return nil
	}
}
