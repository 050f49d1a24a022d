package imports

import (
	"context"
	"time"

	"example.com/analysis/imports/broker"
	"example.com/analysis/imports/stream"
)

func AbandonsRequest(key string, limit time.Duration) string {
	requests, reply := make(chan broker.Request), make(chan string)
	defer close(requests)
	go broker.Serve(requests) // want blocked-send
	requests <- broker.Request{Key: key, Reply: reply}
	select {
	case answer := <-reply:
		return answer
	case <-time.After(limit):
		return ""
	}
}

func AbandonsAsync(ctx context.Context, f func() error) error {
	select {
	case err := <-broker.Async(f): // want blocked-send
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func EachBeforeReading(keys []string, get func(string) int) int {
	values := make(chan int)
	broker.Each(keys, func(key string) {
		values <- get(key) // want blocked-send
	})
	close(values)
	return len(stream.Collect(values))
}

func SlotKept(jobs []func() error) {
	slots := broker.NewSemaphore(2)
	for _, job := range jobs {
		slots.Acquire() // want blocked-send
		go func() {
			if job() == nil {
				slots.Release()
			}
		}()
	}
}
