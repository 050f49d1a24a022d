package control

import (
	"fmt"
	"io/fs"
	"log"
	"strconv"
)

func launch(start func() error, wait func() error) (<-chan error, error) {
	if err := start(); err != nil {
		return nil, fmt.Errorf("start: %w", err)
	}
	exited := make(chan error, 1)
	go func() { exited <- wait() }()
	return exited, nil
}

func RunChecked(start, wait func() error) error {
	exited, err := launch(start, wait)
	if err != nil {
		return err
	}
	return <-exited
}

func RunLogging(start, wait func() error) error {
	exited, err := launch(start, wait)
	if err != nil {
		log.Print(err)
	}
	return <-exited // want blocked-recv
}

type startError struct{ code int }

func (e *startError) Error() string { return strconv.Itoa(e.code) }

func begin(code int, done chan<- struct{}) error {
	switch code {
	case 1:
		return &startError{code}
	case 2:
		return fs.ErrNotExist
	}
	go func() { done <- struct{}{} }()
	return nil
}

func BeginChecked(code int) error {
	done := make(chan struct{}) // verdict safe
	if err := begin(code, done); err != nil {
		return err
	}
	<-done
	return nil
}

func CleanupOnError(steps func() error, loop func(<-chan struct{})) (stop func(), err error) {
	quit := make(chan struct{}) // verdict unknown
	defer func() {
		if err != nil {
			close(quit)
		}
	}()
	go loop(quit)
	if err := steps(); err != nil {
		return nil, err
	}
	return func() { close(quit) }, nil
}
