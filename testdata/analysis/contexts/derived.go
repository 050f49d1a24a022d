package contexts

import (
	"context"
	"io"
	"net"
	"os"
	"time"
)

func count(ctx context.Context) <-chan int {
	out := make(chan int)
	go func() {
		defer close(out)
		for n := 0; ; n++ {
			select {
			case out <- n:
			case <-ctx.Done():
				return
			}
		}
	}()
	return out
}

func FindCancelling(ctx context.Context, match func(int) bool) int {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	for n := range count(ctx) {
		if match(n) {
			return n
		}
	}
	return -1
}

func FindInBackground(match func(int) bool) int {
	ctx := context.WithValue(context.Background(), os.Stdin, "search")
	numbers := make(chan int)
	go func() {
		for n := 0; ; n++ {
			select { // want blocked-select
			case numbers <- n:
			case <-ctx.Done():
				return
			}
		}
	}()
	for {
		if n := <-numbers; match(n) {
			return n
		}
	}
}

func ProducerLeavesOnCancel(ctx context.Context, load func() int) int {
	value := make(chan int)
	go func() {
		select {
		case value <- load():
		case <-ctx.Done():
		}
	}()
	return <-value // want blocked-recv
}

func BothWatchOneContext(ctx context.Context, load func() int) int {
	value := make(chan int)
	go func() {
		select {
		case value <- load():
		case <-ctx.Done():
		}
	}()
	select {
	case v := <-value:
		return v
	case <-ctx.Done():
		return 0
	}
}

func DetachedProducer(ctx context.Context, load func() int) int {
	detached := context.WithoutCancel(ctx)
	value := make(chan int)
	go func() {
		select { // want blocked-select
		case value <- load():
		case <-detached.Done():
		}
	}()
	select {
	case v := <-value:
		return v
	case <-ctx.Done():
		return 0
	}
}

func WaitBeforeCancel(renew, work func()) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(time.Second):
				renew()
			}
		}
	}()
	work()
	<-stopped // want blocked-recv
}

func DeadlineEndsIt(renew func()) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		<-ctx.Done()
		renew()
	}()
	<-stopped
}

func ErrAfterDone(ctx context.Context, load func() int) (int, error) {
	value := make(chan int, 1)
	go func() {
		if ctx.Err() == nil {
			value <- load()
		}
	}()
	select {
	case <-ctx.Done():
	case v := <-value:
		return v, nil
	}
	if ctx.Err() == nil {
		return <-value, nil
	}
	return 0, context.Cause(ctx)
}

func InterruptRead(ctx context.Context, conn net.Conn, buf []byte) (int, error) {
	interrupted := make(chan struct{})
	stop := context.AfterFunc(ctx, func() { conn.SetReadDeadline(time.Now()); close(interrupted) })
	n, err := conn.Read(buf)
	if !stop() {
		<-interrupted
	}
	return n, err
}

func InterruptReadAlwaysWaiting(ctx context.Context, conn net.Conn, buf []byte) (int, error) {
	interrupted := make(chan struct{})
	stop := context.AfterFunc(ctx, func() { conn.SetReadDeadline(time.Now()); close(interrupted) })
	n, err := conn.Read(buf)
	stop()
	<-interrupted // want blocked-recv
	return n, err
}

func WatcherToldBySend(ctx context.Context, conn io.ReadCloser) ([]byte, error) {
	finished := make(chan struct{})
	go func() {
		select {
		case <-ctx.Done():
			conn.Close()
		case <-finished:
		}
	}()
	data, err := io.ReadAll(conn)
	finished <- struct{}{} // want blocked-send
	return data, err
}

func FirstCause(ctx context.Context, checks []func() error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	passed := make(chan struct{})
	for _, check := range checks {
		go func() {
			if err := check(); err != nil {
				cancel(err)
				return
			}
			select {
			case passed <- struct{}{}:
			case <-ctx.Done():
			}
		}()
	}
	for range checks {
		select {
		case <-passed:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	return nil
}
