package preconditions

import (
	"fmt"
	"io"
	"sync"
	"time"
)

type Flusher struct{ quit chan struct{} }

func NewFlusher(flush func()) *Flusher {
	f := &Flusher{make(chan struct{})}
	go func() { <-f.quit; flush() }()
	return f
}

func (f *Flusher) Close() {
	close(f.quit) // strict double-close
}

type Printer struct{ lines chan string }

func NewPrinter(w io.Writer) *Printer {
	p := &Printer{make(chan string)}
	go func() {
		for line := range p.lines {
			fmt.Fprintln(w, line)
		}
	}()
	return p
}

// Print must not be called after Close.
func (p *Printer) Print(line string) {
	p.lines <- line // strict closed-send
}

func (p *Printer) Close() {
	close(p.lines) // strict double-close
}

func NoWorkers(tasks []func(), workers int) {
	queue := make(chan func())
	defer close(queue)
	for range workers {
		go func() {
			for task := range queue {
				task()
			}
		}()
	}
	for _, task := range tasks {
		queue <- task // strict blocked-send
	}
}

func NoMirrors(mirrors []func() string) string {
	pages := make(chan string)
	var first sync.Once
	for _, get := range mirrors {
		go first.Do(func() { pages <- get() })
	}
	return <-pages // strict blocked-recv
}

func ResultLeftBehind(work func() error, limit time.Duration) {
	done := make(chan error, 1)
	go func() {
		done <- work() // strict unread-message
	}()
	select {
	case <-done:
	case <-time.After(limit):
	}
}

func OpenCapacity(backlog int, first string) []string {
	queue := make(chan string, backlog)
	queue <- first // want capacity-dependent
	return []string{<-queue}
}
