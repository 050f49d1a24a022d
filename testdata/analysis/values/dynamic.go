package values

import "slices"

type observer interface{ finished(error) }

type channelObserver chan error

func (c channelObserver) finished(err error) {
	c <- err // want blocked-send
}

type closingObserver struct{ done chan struct{} }

func (c closingObserver) finished(error) { close(c.done) }

func runObserved(o observer, job func() error) { o.finished(job()) }

func ObserveInline(job func() error) error {
	outcome := make(channelObserver)
	runObserved(outcome, job)
	return <-outcome
}

func ObserveByClose(job func() error) {
	o := closingObserver{make(chan struct{})}
	go runObserved(o, job)
	<-o.done
}

type signal struct{ fired chan struct{} }

func (s *signal) fire() {
	close(s.fired) // want double-close
}

func MethodValueTwice(step func() error) error {
	s := &signal{make(chan struct{})}
	cleanup := s.fire
	defer cleanup()
	if err := step(); err != nil {
		cleanup()
		return err
	}
	return nil
}

func startProgress(draw func()) (stop func()) {
	quit := make(chan struct{})
	go func() {
		draw()
		<-quit // want blocked-recv
	}()
	return func() { close(quit) }
}

func StopSkipped(draw func(), work func() error) error {
	stop := startProgress(draw)
	if err := work(); err != nil {
		return err
	}
	stop()
	return nil
}

func CleanupList(setups []func() error) error {
	var cleanups []func()
	defer func() {
		for _, cleanup := range slices.Backward(cleanups) {
			cleanup()
		}
	}()
	quit := make(chan struct{})
	go func() { <-quit }()
	cleanups = append(cleanups, func() { close(quit) })
	for _, setup := range setups {
		if err := setup(); err != nil {
			return err
		}
	}
	return nil
}

func ValueOrError(load func() (int, error)) (int, error) {
	values, errs := make(chan int), make(chan error)
	go func() {
		v, err := load()
		if err != nil {
			errs <- err
		}
		values <- v // want blocked-send
	}()
	select {
	case v := <-values:
		return v, nil
	case err := <-errs:
		return 0, err
	}
}
