package lifecycles

import "sync"

// Writer is safe for concurrent use.
type Writer struct {
	mu      sync.RWMutex
	closed  bool
	records chan record
	done    chan struct{}
}

type record struct {
	line    string
	flushed chan struct{}
}

func NewWriter(write func(string) error) *Writer {
	w := &Writer{records: make(chan record, 256), done: make(chan struct{})}
	go func() {
		defer close(w.done)
		var failed error
		for r := range w.records {
			if failed != nil {
				continue
			}
			if r.flushed != nil {
				close(r.flushed)
			} else {
				failed = write(r.line)
			}
		}
	}()
	return w
}

func (w *Writer) enqueue(r record) bool {
	w.mu.RLock()
	defer w.mu.RUnlock()
	if !w.closed {
		w.records <- r
	}
	return !w.closed
}

func (w *Writer) Write(line string) { w.enqueue(record{line: line}) }

func (w *Writer) Flush() {
	flushed := make(chan struct{})
	if w.enqueue(record{flushed: flushed}) {
		<-flushed // want blocked-recv
	}
}

func (w *Writer) Close() {
	w.mu.Lock()
	if !w.closed {
		w.closed = true
		close(w.records)
	}
	w.mu.Unlock()
	<-w.done
}
