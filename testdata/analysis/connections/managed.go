package connections

import "sync"

type worker struct {
	inbox chan string
	done  chan struct{}
}

func (w *worker) run(handle func(string)) {
	defer close(w.done)
	for m := range w.inbox {
		handle(m)
	}
}

// Router is safe for concurrent use.
type Router struct {
	mu      sync.Mutex
	workers map[string]*worker
	handle  func(string)
}

func NewRouter(handle func(string)) *Router {
	return &Router{workers: map[string]*worker{}, handle: handle}
}

func (r *Router) Route(key, m string) {
	r.mu.Lock()
	w, ok := r.workers[key]
	if !ok {
		w = &worker{make(chan string, 1), make(chan struct{})}
		r.workers[key] = w
		go w.run(r.handle)
	}
	r.mu.Unlock()
	w.inbox <- m // want closed-send
}

func (r *Router) Drop(key string) {
	r.mu.Lock()
	w := r.workers[key]
	delete(r.workers, key)
	r.mu.Unlock()
	if w != nil {
		close(w.inbox)
		<-w.done
	}
}
