package everyday

import (
	"context"
	"errors"
	"log"
	"os"
	"runtime"
	"strings"
	"sync"
	"time"
)

func CheckAfterStart(load func() int, authorize func() error) (int, error) {
	value := make(chan int)
	go func() {
		value <- load() // want blocked-send
	}()
	if err := authorize(); err != nil {
		return 0, err
	}
	return <-value, nil
}

func DeferAfterEarlyReturn(open func() ([]string, error), use func(string)) {
	names := make(chan string)
	go func() {
		all, err := open()
		if err != nil {
			return
		}
		defer close(names)
		for _, name := range all {
			names <- name
		}
	}()
	for name := range names { // want blocked-recv
		use(name)
	}
}

func WrongOrder(user, orders func() string) string {
	a, b := make(chan string), make(chan string)
	go func() {
		a <- user() // want blocked-send
		b <- orders()
	}()
	return <-b + <-a
}

func SelectOnce(user, orders func() string) (got string) {
	a, b := make(chan string, 1), make(chan string)
	go func() { a <- user() }()
	go func() {
		b <- orders() // want blocked-send
	}()
	select {
	case got = <-a:
	case got = <-b:
	}
	return got
}

func ForgotGo(serve func() error) error {
	served := make(chan error)
	func() {
		served <- serve() // want blocked-send
	}()
	return <-served
}

func ReceivesInConditionAndBody(run func() error) error {
	outcome := make(chan error, 1)
	go func() { outcome <- run() }()
	if <-outcome != nil {
		return <-outcome // want blocked-recv
	}
	return nil
}

func SelectThenReceive(ctx context.Context, run func() error) error {
	outcome := make(chan error, 1)
	go func() { outcome <- run() }()
	select {
	case err := <-outcome:
		log.Print(err)
	case <-ctx.Done():
	}
	return <-outcome // want blocked-recv
}

func ReplacesChannel(attempt func() bool) {
	var outcome chan bool
	for range 2 {
		outcome = make(chan bool)
		go func(outcome chan<- bool) {
			outcome <- attempt() // want blocked-send
		}(outcome)
	}
	<-outcome
}

func ArgumentEvaluatedEarly(load func() int, use func(int)) {
	value := make(chan int)
	go use(<-value) // want blocked-recv
	value <- load()
}

func SendEvaluatedInSelect(ctx context.Context, out chan<- int, load func() int) {
	value := make(chan int, 1)
	go func() {
		if ctx.Err() == nil {
			value <- load()
		}
	}()
	select {
	case out <- <-value: // want blocked-recv
	case <-ctx.Done():
	}
}

func WorkersShareErrorClose(jobs []func() error) {
	failed := make(chan struct{})
	var wg sync.WaitGroup
	for _, job := range jobs {
		wg.Go(func() {
			select {
			case <-failed:
			default:
				if job() != nil {
					close(failed) // want double-close
				}
			}
		})
	}
	wg.Wait()
}

func ContinueSkipsAck(lines []string, write func(string)) {
	queue, acks := make(chan string), make(chan struct{})
	defer close(queue)
	go func() {
		for line := range queue {
			if strings.HasPrefix(line, "#") {
				continue
			}
			write(line)
			acks <- struct{}{}
		}
	}()
	for _, line := range lines {
		queue <- line
		<-acks // want blocked-recv
	}
}

func CloseAfterWait(items []string, f func(string)) {
	queue := make(chan string, len(items))
	defer close(queue)
	var wg sync.WaitGroup
	for range runtime.NumCPU() {
		wg.Go(func() {
			for item := range queue { // want blocked-recv
				f(item)
			}
		})
	}
	for _, item := range items {
		queue <- item
	}
	wg.Wait()
}

func TimeoutAroundWait(jobs []func(), limit time.Duration) bool {
	var wg sync.WaitGroup
	for _, job := range jobs {
		wg.Go(job)
	}
	finished := make(chan bool)
	go func() {
		wg.Wait()
		finished <- true // want blocked-send
	}()
	select {
	case <-finished:
		return true
	case <-time.After(limit):
		return false
	}
}

func WorkersLeaveOnCancel(ctx context.Context, items []string, f func(string)) {
	queue := make(chan string)
	defer close(queue)
	for range 3 {
		go func() {
			for {
				select {
				case item, ok := <-queue:
					if !ok {
						return
					}
					f(item)
				case <-ctx.Done():
					return
				}
			}
		}()
	}
	for _, item := range items {
		queue <- item // want blocked-send
	}
}

func CountsResultsOfCancelled(ctx context.Context, items []string, f func(string) int) (sum int) {
	results := make(chan int, len(items))
	for _, item := range items {
		if ctx.Err() != nil {
			break
		}
		go func() { results <- f(item) }()
	}
	for range items {
		sum += <-results // want blocked-recv
	}
	return sum
}

func TwoErrorsPerItem(items []string, write, flush func(string) error) error {
	errs := make(chan error, len(items))
	var wg sync.WaitGroup
	for _, item := range items {
		wg.Go(func() {
			if err := write(item); err != nil {
				errs <- err // want blocked-send
			}
			if err := flush(item); err != nil {
				errs <- err
			}
		})
	}
	wg.Wait()
	close(errs)
	return <-errs
}

func CapacityOfEmptySlice(names []string, check func(string) error) error {
	var failures []error
	errs := make(chan error, len(failures))
	for _, name := range names {
		errs <- check(name) // want blocked-send
	}
	close(errs)
	for err := range errs {
		failures = append(failures, err)
	}
	return errors.Join(failures...)
}

func ErrorsUnreadWhileRanging(items []string, f func(string) (int, error)) (sum int, err error) {
	values, errs := make(chan int), make(chan error)
	go func() {
		defer close(errs)
		defer close(values)
		for _, item := range items {
			if v, err := f(item); err != nil {
				errs <- err // want blocked-send
			} else {
				values <- v
			}
		}
	}()
	for v := range values {
		sum += v
	}
	return sum, <-errs
}

func ProgressCallbackAfterClose(copyAll func(progress func(int)) error, show func(int), limit time.Duration) error {
	progress, copied := make(chan int, 1), make(chan error, 1)
	defer close(progress)
	go func() {
		progress <- 0 // want closed-send
		copied <- copyAll(show)
	}()
	select {
	case err := <-copied:
		return err
	case <-time.After(limit):
		return os.ErrDeadlineExceeded
	}
}

func LoopVariableBound(parts []string, put func(string) error) error {
	errs := make(chan error)
	var i int
	for i = 0; i < len(parts); i++ {
		go func(part string) {
			errs <- put(part) // want blocked-send
		}(parts[i])
	}
	for i--; i > 0; i-- {
		<-errs
	}
	return nil
}
