// Package closer closes a channel twice when a step fails.
package closer

func Run(step func() error) error {
	done := make(chan struct{})
	go func() { <-done }()
	err := step()
	if err != nil {
		close(done)
	}
	close(done) // want `done`
	return err
}
