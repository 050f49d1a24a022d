package actors

import "net"

// Server is safe for concurrent use.
type Server struct {
	ready chan struct{}
	addr  net.Addr
}

func NewServer(listen func() (net.Listener, error)) *Server {
	s := &Server{ready: make(chan struct{})}
	go func() {
		l, err := listen()
		if err != nil {
			return
		}
		s.addr = l.Addr()
		close(s.ready)
	}()
	return s
}

func (s *Server) Addr() net.Addr {
	<-s.ready // want blocked-recv
	return s.addr
}

// Uplink is safe for concurrent use.
type Uplink struct{ connected chan struct{} }

func NewUplink(dial func() error, serve func()) *Uplink {
	u := &Uplink{make(chan struct{})}
	go func() {
		for {
			if dial() == nil {
				close(u.connected) // want double-close
				serve()
			}
		}
	}()
	return u
}

func (u *Uplink) Connected() <-chan struct{} { return u.connected }

// Process is safe for concurrent use.
type Process struct{ exited chan error }

func Launch(run func() error) *Process {
	p := &Process{make(chan error, 1)}
	go func() { p.exited <- run() }()
	return p
}

// Wait may be called more than once.
func (p *Process) Wait() error {
	return <-p.exited // want blocked-recv
}

// Job is safe for concurrent use.
type Job struct{ outcome chan error }

func StartJob(run func() error) *Job {
	j := &Job{make(chan error, 1)}
	go func() { j.outcome <- run() }()
	return j
}

// Wait may be called more than once.
func (j *Job) Wait() error {
	err := <-j.outcome
	j.outcome <- err
	return err
}

type Upload struct{ outcome chan error }

func StartUpload(run func() error) *Upload {
	u := &Upload{make(chan error)}
	go func() { u.outcome <- run() }()
	return u
}

// Wait must be called exactly once.
func (u *Upload) Wait() error { return <-u.outcome }
