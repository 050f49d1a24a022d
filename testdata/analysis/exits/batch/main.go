// Command batch leaves through helpers, and only once hangs on the way.
package main

import (
	"fmt"
	"os"
)

func must(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func remove(names []string) error {
	errs := make(chan error)
	for _, name := range names {
		go func() { errs <- os.Remove(name) }()
	}
	for range names {
		if err := <-errs; err != nil {
			return err
		}
	}
	return nil
}

func progress() (stop func()) {
	quit := make(chan struct{})
	go func() {
		if os.Getenv("QUIET") != "" {
			return
		}
		<-quit
		fmt.Println("done")
	}()
	return func() {
		quit <- struct{}{} // want blocked-send
	}
}

func main() {
	stop := progress()
	must(remove(os.Args[1:]))
	stop()
}
