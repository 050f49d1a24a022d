package imports

import (
	"context"
	"time"

	"example.com/analysis/imports/relay"
	"example.com/analysis/imports/stream"
)

func FirstItem(items []string) string {
	return <-stream.Of(items) // want blocked-send
}

func AllItems(items []string) []string { return stream.Collect(stream.Of(items)) }

func FirstItemCancelling(items []string) string {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	return <-stream.Until(ctx, items)
}

func FirstItemInBackground(items []string) string {
	return <-stream.Until(context.Background(), items) // want blocked-select
}

func FirstWord(text string) string {
	return <-relay.Words(text) // want blocked-send
}

func CollectUnclosed(load func() int) []int {
	values := make(chan int, 1)
	values <- load()
	return stream.Collect(values) // want blocked-recv
}

func CloseAfterFill(items []int) []int {
	values := make(chan int, len(items))
	stream.Fill(values, items)
	close(values) // want double-close
	return stream.Collect(values)
}

func FillAside(items []int) []int {
	values := make(chan int)
	go stream.Fill(values, items)
	return stream.Collect(values)
}

func TimeoutInHelper(load func() int) (int, bool) {
	value := make(chan int)
	go func() {
		value <- load() // want blocked-send
	}()
	return stream.Within(value, time.Second)
}
