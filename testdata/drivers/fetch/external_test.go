package fetch_test

import "example.com/drivers/fetch"

func Twice() {
	finished := make(chan struct{})
	close(finished)
	if !fetch.Probe() {
		close(finished) // want `finished`
	}
}
