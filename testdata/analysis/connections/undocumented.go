package connections

import (
	"context"
	"errors"
	"sync/atomic"
	"time"
)

type Exporter struct {
	spans  chan string
	stop   chan struct{}
	done   chan struct{}
	closed atomic.Bool
}

func NewExporter(export func(string)) *Exporter {
	e := &Exporter{spans: make(chan string, 2048), stop: make(chan struct{}), done: make(chan struct{})}
	go func() {
		defer close(e.done)
		for {
			select {
			case span := <-e.spans:
				export(span)
			case <-e.stop:
				for {
					select {
					case span := <-e.spans:
						export(span)
					default:
						return
					}
				}
			}
		}
	}()
	return e
}

func (e *Exporter) Record(span string) {
	select {
	case e.spans <- span:
	default:
	}
}

func (e *Exporter) Shutdown(ctx context.Context) error {
	if !e.closed.Swap(true) {
		close(e.stop)
	}
	select {
	case <-e.done:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

type Reader struct {
	chunks chan []byte
	err    error
	rest   []byte
}

func NewReader(next func() ([]byte, error)) *Reader {
	r := &Reader{chunks: make(chan []byte, 1)}
	go func() {
		defer close(r.chunks)
		for r.err == nil {
			var chunk []byte
			chunk, r.err = next()
			r.chunks <- chunk
		}
	}()
	return r
}

func (r *Reader) Read(p []byte) (int, error) {
	for len(r.rest) == 0 {
		var ok bool
		if r.rest, ok = <-r.chunks; !ok {
			return 0, r.err
		}
	}
	n := copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

type Batch struct {
	errs    chan error
	started int
}

func NewBatch() *Batch { return &Batch{errs: make(chan error)} }

func (b *Batch) Go(f func() error) {
	b.started++
	go func() { b.errs <- f() }()
}

func (b *Batch) Wait() (err error) {
	for ; b.started > 0; b.started-- {
		err = errors.Join(err, <-b.errs)
	}
	return err
}

type Spinner struct {
	stop chan struct{}
}

func (s *Spinner) Start(draw func()) {
	s.stop = make(chan struct{})
	go func() {
		for {
			select {
			case <-s.stop:
				return
			case <-time.After(time.Second):
				draw()
			}
		}
	}()
}

func (s *Spinner) Stop() { s.stop <- struct{}{} }
