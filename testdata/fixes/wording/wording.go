// Package wording has one fault for each kind of cause that a message names.
package wording

import "sync"

func Break(handle func(string)) {
	stop, done := make(chan bool), make(chan bool)
	work := make(chan string)
	go func() {
		defer close(done)
		for {
			select { // says `the break at line \d+ leaves only the select`
			case w := <-work:
				handle(w)
			case <-stop:
				break
			}
		}
	}()
	work <- "first"
	stop <- true
	<-done
}

func HoldsLock(update func()) {
	var mu sync.Mutex
	done := make(chan struct{})
	go func() {
		defer close(done)
		mu.Lock()
		update()
		mu.Unlock()
	}()
	mu.Lock()
	<-done // says `blocked in the lock of mu at line \d+, which this goroutine holds \(release mu first\)`
	mu.Unlock()
}

func StartedLate(prepare func()) {
	ready := make(chan struct{})
	<-ready // says `started only afterwards, at line \d+ \(start that goroutine first\)`
	go func() {
		prepare()
		close(ready)
	}()
}

func NeverStarted(open func() error, serve func()) {
	done := make(chan struct{})
	launch(open, serve, done)
	<-done // says `launch returns at line \d+ without starting the goroutine at line \d+, which would end the wait`
}

func launch(open func() error, serve func(), done chan struct{}) {
	if open() != nil {
		return
	}
	go func() {
		serve()
		close(done)
	}()
}

func NeverMade(verbose bool) {
	var done chan struct{}
	if verbose {
		done = make(chan struct{})
	}
	close(done) // says `the channel is nil then, despite the make at line \d+`
}

func ClosedByReceiver(render func() string, quick bool) string {
	page := make(chan string, 1)
	defer close(page)
	go func() { page <- render() }() // says `ClosedByReceiver has already closed it, at line \d+ \(close it only after the last send`
	if quick {
		return ""
	}
	return <-page
}

func DeferredWait(prepare func() error, commit func()) {
	done := make(chan struct{})
	defer func() { <-done }() // says `it is deferred, and DeferredWait returns at line \d+ on a path that never leads to the close of done`
	if prepare() != nil {
		return
	}
	finish := func() { close(done) }
	commit()
	later(finish)
}

func later(f func()) { go f() }
