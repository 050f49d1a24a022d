// Package task is sound by itself. Its importers know it by its summary.
package task

func Start(work func() error, done chan<- error) {
	go func() { done <- work() }()
}
