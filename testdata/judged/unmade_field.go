// Faulty: the constructor forgets to make a channel, so stop closes nil.
package judged

type worker struct {
	quit chan struct{}
}

func newWorker() *worker {
	return &worker{}
}

func (w *worker) stop() {
	close(w.quit)
}

func Run() {
	newWorker().stop()
}
