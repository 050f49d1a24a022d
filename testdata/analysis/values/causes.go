package values

type finalError struct{ cause error }

func (e *finalError) Error() string { return e.cause.Error() }

func attempt(try func() error) error {
	err := try()
	if final, ok := err.(*finalError); ok {
		return final.cause
	}
	return err
}

// AwaitsOutcome hears of success from the attempt, and of failure after it.
func AwaitsOutcome(connect func() error) error {
	outcome := make(chan error)
	go func() {
		err := attempt(func() error {
			if err := connect(); err != nil {
				return err
			}
			outcome <- nil
			return nil
		})
		if err != nil {
			outcome <- err
		}
	}()
	return <-outcome
}
