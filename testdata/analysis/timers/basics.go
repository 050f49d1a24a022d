package timers

import (
	"context"
	"os"
	"time"
)

func DrainAfterFiring(work func(), limit time.Duration) {
	done := make(chan struct{})
	go func() { work(); close(done) }()
	timer := time.NewTimer(limit)
	select {
	case <-done:
	case <-timer.C:
	}
	if !timer.Stop() {
		<-timer.C // want blocked-recv
	}
}

func Sleep(ctx context.Context, d time.Duration) error {
	timer := time.NewTimer(d)
	select {
	case <-timer.C:
		return nil
	case <-ctx.Done():
		if !timer.Stop() {
			<-timer.C
		}
		return ctx.Err()
	}
}

func RetryWithoutReset(try func() bool) {
	pause := time.NewTimer(time.Second)
	defer pause.Stop()
	for !try() {
		<-pause.C // want blocked-recv
	}
}

func RetryWithReset(try func() bool) {
	pause := time.NewTimer(time.Second)
	defer pause.Stop()
	for !try() {
		<-pause.C
		pause.Reset(time.Second)
	}
}

func SpinnerOnStoppedTicker(draw, work func()) {
	tick := time.NewTicker(time.Second)
	go func() {
		for {
			if _, ok := <-tick.C; !ok { // want blocked-recv
				return
			}
			draw()
		}
	}()
	work()
	tick.Stop()
}

func AlarmSends(work func() error) error {
	outcome := make(chan error)
	alarm := time.AfterFunc(time.Second, func() {
		outcome <- os.ErrDeadlineExceeded // want blocked-send
	})
	defer alarm.Stop()
	go func() { outcome <- work() }()
	return <-outcome
}

func AlarmOrCallerCloses(work func(abort <-chan struct{})) {
	abort := make(chan struct{})
	alarm := time.AfterFunc(time.Second, func() { close(abort) })
	work(abort)
	if alarm.Stop() {
		close(abort)
	}
}

func AlarmAndCallerClose(work func(abort <-chan struct{})) {
	abort := make(chan struct{})
	alarm := time.AfterFunc(time.Second, func() { close(abort) }) // want double-close
	work(abort)
	alarm.Stop()
	close(abort)
}

func AttemptsShareOneSlot(call func() error) error {
	outcome := make(chan error, 1)
	for range 3 {
		go func() {
			outcome <- call() // want blocked-send
		}()
		select {
		case err := <-outcome:
			return err
		case <-time.After(time.Second):
		}
	}
	return os.ErrDeadlineExceeded
}

func Hedge(call func() error) error {
	const attempts = 3
	outcome := make(chan error, attempts)
	for range attempts {
		go func() { outcome <- call() }()
		select {
		case err := <-outcome:
			return err
		case <-time.After(time.Second):
		}
	}
	return <-outcome
}
