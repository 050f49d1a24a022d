// Package stream has generic helpers that other packages know through facts.
package stream

import (
	"context"
	"time"
)

// Of sends the items, and closes the channel. Read it to the end.
func Of[T any](items []T) <-chan T {
	out := make(chan T) // verdict unknown
	go func() {
		defer close(out)
		for _, item := range items {
			out <- item
		}
	}()
	return out
}

// Until is like Of, but gives up when ctx ends.
func Until[T any](ctx context.Context, items []T) <-chan T {
	out := make(chan T)
	go func() {
		defer close(out)
		for _, item := range items {
			if !Send(ctx, out, item) {
				return
			}
		}
	}()
	return out
}

// Send reports whether it sent v before ctx ended.
func Send[T any](ctx context.Context, out chan<- T, v T) bool {
	select {
	case out <- v:
		return true
	case <-ctx.Done():
		return false
	}
}

// Collect reads until in is closed.
func Collect[T any](in <-chan T) (all []T) {
	for v := range in {
		all = append(all, v)
	}
	return all
}

// Fill sends the items, and closes out.
func Fill[T any](out chan<- T, items []T) {
	defer close(out)
	for _, item := range items {
		out <- item
	}
}

// Within waits for one value, up to a limit.
func Within[T any](in <-chan T, limit time.Duration) (v T, ok bool) {
	select {
	case v, ok = <-in:
	case <-time.After(limit):
	}
	return v, ok
}
