// Safe: one case of the select is nil, but the other becomes ready.
package judged

type worker struct {
	wake, stop chan struct{}
}

func (w *worker) loop() {
	select {
	case <-w.wake:
	case <-w.stop:
	}
}

func Run() {
	w := &worker{stop: make(chan struct{})}
	go w.loop()
	select {
	case w.wake <- struct{}{}:
	default:
	}
	close(w.stop)
}
