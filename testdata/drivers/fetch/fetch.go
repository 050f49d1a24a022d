// Package fetch has a fault in its code, in its test and in its external test.
package fetch

import "time"

func Fetch(query func() string) string {
	results := make(chan string)
	go func() {
		results <- query() // want `send on results can block forever`
	}()
	select {
	case r := <-results:
		return r
	case <-time.After(time.Second):
		return ""
	}
}

func Buffered(query func() string) string {
	results := make(chan string, 1)
	go func() {
		results <- query()
	}()
	select {
	case r := <-results:
		return r
	case <-time.After(time.Second):
		return ""
	}
}
