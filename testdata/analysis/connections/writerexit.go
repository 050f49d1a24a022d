package connections

import (
	"io"
	"net"
	"sync"
)

// Stream is safe for concurrent use.
type Stream struct {
	frames chan []byte
	quit   chan struct{}
	once   sync.Once
}

func NewStream(w io.Writer) *Stream {
	s := &Stream{frames: make(chan []byte, 16), quit: make(chan struct{})}
	go func() {
		for {
			select {
			case frame := <-s.frames:
				if _, err := w.Write(frame); err != nil {
					return
				}
			case <-s.quit:
				return
			}
		}
	}()
	return s
}

func (s *Stream) Send(frame []byte) error {
	select {
	case s.frames <- frame:
		return nil
	case <-s.quit:
		return net.ErrClosed
	}
}

func (s *Stream) Close() { s.once.Do(func() { close(s.quit) }) }

// Spool is safe for concurrent use.
type Spool struct {
	mu     sync.Mutex
	closed bool
	lines  chan string
}

func NewSpool(w io.Writer) *Spool {
	s := &Spool{lines: make(chan string, 32)}
	go func() {
		for line := range s.lines {
			if _, err := io.WriteString(w, line); err != nil {
				return
			}
		}
	}()
	return s
}

func (s *Spool) Add(line string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closed {
		s.lines <- line // want blocked-send
	}
}

func (s *Spool) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closed {
		s.closed = true
		close(s.lines)
	}
}
