package locks

import "sync"

func RoomCheckedFirst(reports []func() error) {
	first := make(chan error, 1)
	var wg sync.WaitGroup
	for _, report := range reports {
		wg.Go(func() {
			if err := report(); err != nil && len(first) == 0 {
				first <- err // want blocked-send
			}
		})
	}
	wg.Wait()
}
