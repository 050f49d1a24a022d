package rules

import "time"

func GuardedByDone(v int) {
	out, done := make(chan int, 1), make(chan struct{})
	close(done)
	close(out)
	select { // want closed-send
	case <-done:
	case out <- v:
	}
}

func CloseUnderParkedSender(load func() int, limit time.Duration) int {
	value := make(chan int)
	defer close(value)
	go func() {
		value <- load() // want closed-send
	}()
	select {
	case v := <-value:
		return v
	case <-time.After(limit):
		return 0
	}
}

func BufferOutlivesClose(a, b int) int {
	pair := make(chan int, 2) // verdict safe
	pair <- a
	pair <- b
	close(pair)
	if _, ok := <-pair; !ok {
		close(pair)
	}
	return <-pair + <-pair
}

func CloseOptional(verbose bool, show func(string)) {
	var lines chan string
	if verbose {
		lines = make(chan string)
		go func() {
			for l := range lines {
				show(l)
			}
		}()
		lines <- "starting"
	}
	close(lines) // want nil-close
}

func CloseOptionalIfMade(verbose bool, show func(string)) {
	var lines chan string
	if verbose {
		lines = make(chan string) // verdict safe
		go func() {
			for l := range lines {
				show(l)
			}
		}()
	}
	if lines != nil {
		lines <- "starting"
		close(lines)
	}
}

func CloseInEachRound(steps []func()) {
	finished := make(chan struct{})
	for _, step := range steps {
		go func() {
			step()
			close(finished) // want double-close
		}()
		<-finished
	}
}

func FreshInEachRound(steps []func()) {
	for _, step := range steps {
		finished := make(chan struct{})
		go func() {
			step()
			close(finished)
		}()
		<-finished
	}
}
