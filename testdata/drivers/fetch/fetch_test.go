package fetch

import "time"

func Probe() bool {
	answers := make(chan bool)
	go func() {
		answers <- true // want `send on answers can block forever`
	}()
	select {
	case <-answers:
		return true
	case <-time.After(time.Second):
		return false
	}
}
