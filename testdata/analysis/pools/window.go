package pools

import "errors"

func SlidingWindow(parts [][]byte, width int, put func([]byte) error) (err error) {
	acks := make(chan error)
	inFlight := 0
	for _, part := range parts {
		if inFlight == width {
			err = errors.Join(err, <-acks)
			inFlight--
		}
		inFlight++
		go func() { acks <- put(part) }()
	}
	for inFlight > 0 {
		err = errors.Join(err, <-acks)
		inFlight--
	}
	return err
}

func SlidingWindowUndrained(parts [][]byte, width int, put func([]byte) error) (err error) {
	acks := make(chan error)
	inFlight := 0
	for _, part := range parts {
		if inFlight == width {
			err = errors.Join(err, <-acks)
			inFlight--
		}
		inFlight++
		go func() {
			acks <- put(part) // want blocked-send
		}()
	}
	return err
}
