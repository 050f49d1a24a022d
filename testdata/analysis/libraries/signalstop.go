package libraries

import (
	"os"
	"os/signal"
)

func WatcherOutlivesStop(abort, work func()) {
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)
	go func() {
		<-interrupts // want blocked-recv
		abort()
	}()
	work()
}
