package values

func OrderedResults(inputs []string, f func(string) (int, error)) error {
	outcomes := make([]chan error, len(inputs))
	for i, in := range inputs {
		outcomes[i] = make(chan error)
		go func() {
			_, err := f(in)
			outcomes[i] <- err // want blocked-send
		}()
	}
	for _, outcome := range outcomes {
		if err := <-outcome; err != nil {
			return err
		}
	}
	return nil
}

func OrderedBuffered(inputs []string, f func(string) error) error {
	var outcomes []chan error
	for _, in := range inputs {
		outcome := make(chan error, 1)
		outcomes = append(outcomes, outcome)
		go func() { outcome <- f(in) }()
	}
	for _, outcome := range outcomes {
		if err := <-outcome; err != nil {
			return err
		}
	}
	return nil
}

func LanePerKey(keys []string, handle func(string)) {
	lanes := map[string]chan string{}
	for _, key := range keys {
		lane, ok := lanes[key]
		if !ok {
			lane = make(chan string)
			lanes[key] = lane
			go func() {
				for k := range lane {
					handle(k)
				}
			}()
		}
		lane <- key
	}
	for _, lane := range lanes {
		close(lane)
	}
}

func LanesLeftOpen(keys []string, handle func(string)) {
	lanes := map[string]chan string{}
	for _, key := range keys {
		if lanes[key] == nil {
			lane := make(chan string)
			lanes[key] = lane
			go func() {
				for k := range lane { // want blocked-recv
					handle(k)
				}
			}()
		}
		lanes[key] <- key
	}
}

func Baton(steps []func()) {
	previous := make(chan struct{})
	close(previous)
	for _, step := range steps {
		wait, next := previous, make(chan struct{})
		go func() { <-wait; step(); close(next) }()
		previous = next
	}
	<-previous
}

func FuturesInOrder(inputs []string, f func(string) int, emit func(int)) {
	futures := make(chan chan int, 2)
	go func() {
		defer close(futures)
		for _, in := range inputs {
			future := make(chan int)
			futures <- future
			go func() { future <- f(in) }()
		}
	}()
	for future := range futures {
		emit(<-future)
	}
}
