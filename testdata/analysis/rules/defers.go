package rules

import "runtime"

func WaitDeferredLast(beat func(), work func() error) error {
	stop, stopped := make(chan struct{}), make(chan struct{})
	defer close(stop)
	defer func() { <-stopped }() // want blocked-recv
	go func() {
		defer close(stopped)
		beat()
		<-stop
	}()
	return work()
}

func WaitDeferredFirst(beat func(), work func() error) error {
	stop, stopped := make(chan struct{}), make(chan struct{}) // verdict safe safe
	defer func() { <-stopped }()
	defer close(stop)
	go func() {
		defer close(stopped)
		beat()
		<-stop
	}()
	return work()
}

// The argument of a deferred call is evaluated at the defer statement.
func DeferredArgument() {
	gate := make(chan struct{})
	defer close(gate)
	gate = make(chan struct{})
	close(gate)
}

func DeferredClosure() {
	gate := make(chan struct{})
	defer func() {
		close(gate) // want double-close
	}()
	gate = make(chan struct{})
	close(gate)
}

func NamedResultReported(step func() error) error {
	outcome := make(chan error) // verdict safe
	go func() (err error) {
		defer func() { outcome <- err }()
		if err = step(); err != nil {
			return err
		}
		return step()
	}()
	return <-outcome
}

func GoexitRunsDefers(skip bool, work func()) {
	done := make(chan struct{}) // verdict safe
	go func() {
		defer close(done)
		if skip {
			runtime.Goexit()
		}
		work()
	}()
	<-done
}

func GoexitSkipsClose(skip bool, work func()) {
	done := make(chan struct{})
	go func() {
		if skip {
			runtime.Goexit()
		}
		work()
		close(done)
	}()
	<-done // want blocked-recv
}
