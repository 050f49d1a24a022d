package globals

import (
	"log"
	"sync"
)

var (
	events   = make(chan string, 8)
	quit     = make(chan struct{})
	starting sync.Once
	stopping sync.Once
)

func forward() {
	for {
		select {
		case e := <-events:
			log.Print(e)
		case <-quit:
			return
		}
	}
}

// Emit is safe for concurrent use, also with Shutdown.
func Emit(event string) {
	starting.Do(func() { go forward() })
	events <- event // want blocked-send
}

func Shutdown() { stopping.Do(func() { close(quit) }) }
