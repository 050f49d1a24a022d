package locks

import "sync"

func OnceRearmed() {
	var once sync.Once
	first, second := make(chan struct{}), make(chan struct{})
	once.Do(func() { close(first) })
	once = sync.Once{}
	once.Do(func() { close(second) })
	<-first
	<-second
}

func OnceRearmedInVain() {
	var once sync.Once
	done := make(chan struct{})
	finish := func() { close(done) } // want double-close
	once.Do(finish)
	once = sync.Once{}
	once.Do(finish)
}
