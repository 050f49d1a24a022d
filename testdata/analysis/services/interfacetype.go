package services

import (
	"fmt"
	"io"
	"sync/atomic"
)

// A Sink is safe for concurrent use.
type Sink interface {
	Write(line string)
	Close() error
}

type asyncSink struct {
	lines  chan string
	closed int32
}

func NewAsyncSink(w io.Writer) Sink {
	s := &asyncSink{lines: make(chan string, 128)}
	go func() {
		for line := range s.lines {
			fmt.Fprintln(w, line)
		}
	}()
	return s
}

func (s *asyncSink) Write(line string) {
	if atomic.LoadInt32(&s.closed) == 0 {
		s.lines <- line // want closed-send
	}
}

func (s *asyncSink) Close() error {
	if atomic.AddInt32(&s.closed, 1) == 1 {
		close(s.lines)
	}
	return nil
}
