// Package cancel has faults that a deferred cancel mends.
package cancel

import "context"

func SkippedOnError(step func() error, release func()) error {
	ctx, stop := context.WithCancel(context.Background())
	go func() {
		<-ctx.Done() // says `without cancelling the context \(defer stop\(\) at line \d+ fixes it`
		release()
	}()
	if err := step(); err != nil {
		return err
	}
	stop()
	return nil
}

func Discarded(work, release func()) {
	ctx, _ := context.WithCancelCause(context.Background())
	go func() {
		<-ctx.Done() // says `defer cancel\(nil\)`
		release()
	}()
	work()
}

func Silenced(count func() int) int {
	ctx, cancel := context.WithCancel(context.Background())
	_ = cancel
	numbers := make(chan int)
	go func() {
		for {
			select { // says `defer cancel\(\)`
			case numbers <- count():
			case <-ctx.Done():
				return
			}
		}
	}()
	return <-numbers
}
