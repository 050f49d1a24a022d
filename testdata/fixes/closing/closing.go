// Package closing has faults that a close mends.
package closing

func NeverClosed(lines []string, print func(string)) {
	out := make(chan string)
	go func() { // the only sender
		for _, line := range lines {
			out <- line
		}
	}()
	for line := range out { // says `defer close\(out\) at line \d+ fixes it`
		print(line)
	}
}

func OnOneLine(load func() int, print func(int)) {
	out := make(chan int)
	go func() { out <- load() }()
	for n := range out { // says `defer close\(out\)`
		print(n)
	}
}

func ClosedOnSuccess(next func() (int, error), print func(int)) {
	numbers := make(chan int)
	go produce(next, numbers)
	for n := range numbers { // says `produce returns at line \d+ without closing it \(defer close\(out\)`
		print(n)
	}
}

func produce(next func() (int, error), out chan<- int) {
	for range 3 {
		n, err := next()
		if err != nil {
			return
		}
		out <- n
	}
	close(out)
}

func MakerSends(names []string, audit func(string)) {
	entries := make(chan string) // read in the background
	go func() {
		for entry := range entries { // says `defer close\(entries\)`
			audit(entry)
		}
	}()
	for _, name := range names {
		entries <- name
	}
}

// A deferred close would come after the wait that needs it.
func ClosedBeforeWait(names []string, valid func(string) bool, remove func(string)) bool {
	jobs, done := make(chan string), make(chan struct{})
	go func() {
		defer close(done)
		for name := range jobs { // says `\(close\(jobs\) at line \d+ fixes it`
			remove(name)
		}
	}()
	for _, name := range names {
		if !valid(name) {
			return false
		}
		jobs <- name
	}
	close(jobs)
	<-done
	return true
}

// Emit has other callers, so it must not close what it is given.
func Emit(words []string, out chan<- string) {
	for _, word := range words {
		out <- word
	}
}

func SharedSender(words []string, print func(string)) {
	out := make(chan string)
	go Emit(words, out)
	for word := range out { // says `defer close\(out\)`
		print(word)
	}
}

func OnlySignals(step func() error) {
	done := make(chan struct{})
	go func() {
		if err := step(); err != nil {
			return
		}
		close(done)
	}()
	<-done // says `defer close\(done\)`
}
