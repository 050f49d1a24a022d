package imports

import "example.com/analysis/imports/flow"

func FutureDropped(load func() int, check func() error) (int, error) {
	future := flow.Start(load) // want blocked-send
	if err := check(); err != nil {
		return 0, err
	}
	return future.Get(), nil
}

func FutureTaken(load func() int) int { return flow.Start(load).Get() }
