package services

import (
	"errors"
	"io"
	"sync"
)

// Exporter is safe for concurrent use.
type Exporter struct {
	dial       func() (io.Closer, error)
	mu         sync.Mutex
	started    bool
	quit, done chan struct{}
}

func NewExporter(dial func() (io.Closer, error)) *Exporter { return &Exporter{dial: dial} }

func (e *Exporter) Start() error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.started {
		return errors.New("already started")
	}
	e.started = true
	e.quit, e.done = make(chan struct{}), make(chan struct{})
	conn, err := e.dial()
	if err != nil {
		return err
	}
	go holdOpen(conn, e.quit, e.done)
	return nil
}

func (e *Exporter) Stop() {
	e.mu.Lock()
	defer e.mu.Unlock()
	if !e.started {
		return
	}
	e.started = false
	close(e.quit)
	<-e.done // want blocked-recv
}

// Importer is safe for concurrent use.
type Importer struct {
	dial       func() (io.Closer, error)
	mu         sync.Mutex
	started    bool
	quit, done chan struct{}
}

func NewImporter(dial func() (io.Closer, error)) *Importer { return &Importer{dial: dial} }

func (e *Importer) Start() error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.started {
		return errors.New("already started")
	}
	conn, err := e.dial()
	if err != nil {
		return err
	}
	e.started = true
	e.quit, e.done = make(chan struct{}), make(chan struct{})
	go holdOpen(conn, e.quit, e.done)
	return nil
}

func (e *Importer) Stop() {
	e.mu.Lock()
	defer e.mu.Unlock()
	if !e.started {
		return
	}
	e.started = false
	close(e.quit)
	<-e.done
}

func holdOpen(conn io.Closer, quit <-chan struct{}, done chan<- struct{}) {
	defer close(done)
	<-quit
	conn.Close()
}
