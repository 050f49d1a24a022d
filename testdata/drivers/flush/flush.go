// Package flush abandons a send that is in another package.
package flush

import (
	"time"

	"example.com/drivers/task"
)

func Flush(write func() error) error {
	done := make(chan error)
	task.Start(write, done) // want `can block forever`
	select {
	case err := <-done:
		return err
	case <-time.After(time.Second):
		return nil
	}
}
