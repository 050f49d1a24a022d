package imports

import (
	"example.com/analysis/imports/broker"
	"example.com/analysis/imports/stream"
)

func RangesOverStoppedTicker(use func(int), work func()) {
	t := broker.NewTicker()
	go func() {
		for n := range t.C { // want blocked-recv
			use(n)
		}
	}()
	work()
	t.Stop()
}

func StopsTicker() int {
	t := broker.NewTicker()
	defer t.Stop()
	return <-t.C + <-t.C
}

func SinkClosesToo(line string) []string {
	lines := make(chan string, 1)
	sink := broker.NewSink(lines)
	sink.Write(line)
	sink.Close()
	close(lines) // want double-close
	return stream.Collect(lines)
}

func SinkAside(line string) []string {
	lines := make(chan string)
	sink := broker.NewSink(lines)
	go func() { defer sink.Close(); sink.Write(line) }()
	return stream.Collect(lines)
}

func GroupBeforeReading(get func() int) int {
	var g broker.Group
	value := make(chan int)
	g.Go(func() {
		value <- get() // want blocked-send
	})
	g.Wait()
	return <-value
}

func GroupThenClose(keys []string, get func(string) int) []int {
	var g broker.Group
	values := make(chan int, len(keys))
	for _, key := range keys {
		g.Go(func() { values <- get(key) })
	}
	g.Wait()
	close(values)
	return stream.Collect(values)
}
