// Package kexhaustive defines an Analyzer that finds sends that never complete.
//
// # Analyzer kexhaustive
//
// kexhaustive: report sends that can block forever
//
// With each channel at its declared capacity, every send must be able to
// complete, whatever has happened before. One that cannot leaks its goroutine
// and all that the goroutine holds.
//
// Category blocked-send. Here nobody receives once the context has ended:
//
//	results := make(chan string)
//	go func() { results <- query() }() // can block forever
//	select {
//	case r := <-results:
//		return r, nil
//	case <-ctx.Done():
//		return "", ctx.Err()
//	}
//
// Capacity 1 lets the sender finish alone.
package kexhaustive
