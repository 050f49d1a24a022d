package rules

import (
	"os"
	"time"
)

func emit(values []int) <-chan int {
	out := make(chan int)
	go func() {
		defer close(out)
		for _, v := range values {
			out <- v
		}
	}()
	return out
}

func SumBoth(left, right []int) (sum int) {
	a, b := emit(left), emit(right)
	for a != nil || b != nil {
		select {
		case v, ok := <-a:
			if !ok {
				a = nil
			}
			sum += v
		case v, ok := <-b:
			if !ok {
				b = nil
			}
			sum += v
		}
	}
	return sum
}

func DisableBoth(first, second func(), report func()) {
	a, b := make(chan struct{}), make(chan struct{})
	go func() { first(); close(a) }()
	go func() { second(); close(b) }()
	go func(a, b chan struct{}) {
		for {
			select { // want blocked-select
			case <-a:
				a = nil
			case <-b:
				b = nil
			}
			report()
		}
	}(a, b)
}

func OptionalDeadline(limit time.Duration, work func() error) error {
	var expired <-chan time.Time
	if limit > 0 {
		expired = time.After(limit)
	}
	done := make(chan error, 1) // verdict safe
	go func() { done <- work() }()
	select {
	case err := <-done:
		return err
	case <-expired:
		return os.ErrDeadlineExceeded
	}
}

func Shadowed(work func()) {
	var done chan struct{}
	if work != nil {
		done := make(chan struct{}) // verdict unknown
		go func() { work(); close(done) }()
	}
	if work != nil {
		<-done // want blocked-recv
	}
}
