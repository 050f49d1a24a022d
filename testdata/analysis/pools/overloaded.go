package pools

import "sync"

// AllWorkersFail goes on feeding a pool whose eight workers have given up.
func AllWorkersFail(items []string, process func(string) error) {
	jobs := make(chan string)
	for range 8 {
		go func() {
			for job := range jobs {
				if process(job) != nil {
					return
				}
			}
		}()
	}
	for _, item := range items {
		jobs <- item // want blocked-send
	}
	close(jobs)
}

// CollectsTooLate has no room for results while it still feeds its four workers.
func CollectsTooLate(items []string, measure func(string) int) (sum int) {
	jobs, sizes := make(chan string), make(chan int)
	for range 4 {
		go func() {
			for job := range jobs {
				sizes <- measure(job) // want blocked-send
			}
		}()
	}
	for _, item := range items {
		jobs <- item
	}
	close(jobs)
	for range items {
		sum += <-sizes
	}
	return sum
}

// ConfiguredWorkers does the same with a number that it is told.
func ConfiguredWorkers(items []string, workers func() int, measure func(string) int) (sum int) {
	jobs, sizes := make(chan string), make(chan int)
	for range workers() {
		go func() {
			for job := range jobs {
				sizes <- measure(job) // want blocked-send
			}
		}()
	}
	for _, item := range items {
		jobs <- item
	}
	close(jobs)
	for range items {
		sum += <-sizes
	}
	return sum
}

// CappedWorkers has a worker for each item, but only up to ten.
func CappedWorkers(items []string, process func(string) error) {
	jobs := make(chan string)
	for range min(len(items), 10) {
		go func() {
			for job := range jobs {
				if process(job) != nil {
					return
				}
			}
		}()
	}
	for _, item := range items {
		jobs <- item // want blocked-send
	}
	close(jobs)
}

// FewItemsOnly never has more items than workers.
func FewItemsOnly(items []string, process func(string) error) {
	if len(items) > 6 {
		return
	}
	jobs := make(chan string) // verdict bounded
	for range 8 {
		go func() {
			for job := range jobs {
				if process(job) != nil {
					return
				}
			}
		}()
	}
	for _, item := range items {
		jobs <- item
	}
	close(jobs)
}

// OneErrorEach has a slot for the first error of each worker, which then drains its share.
func OneErrorEach(items []string, process func(string) error) error {
	const workers = 8
	jobs, errs := make(chan string), make(chan error, workers) // verdict bounded bounded
	var wg sync.WaitGroup
	for range workers {
		wg.Go(func() {
			var first error
			for job := range jobs {
				if first == nil {
					first = process(job)
				}
			}
			errs <- first
		})
	}
	for _, item := range items {
		jobs <- item
	}
	close(jobs)
	wg.Wait()
	return <-errs
}

// CountedTwice asks for the number of its workers in two ways.
func CountedTwice(items []string, started, expected func() int) {
	jobs, done := make(chan string), make(chan struct{}) // verdict bounded bounded
	for range started() {
		go func() {
			for job := range jobs {
				println(job)
			}
			done <- struct{}{}
		}()
	}
	for _, item := range items {
		jobs <- item
	}
	close(jobs)
	for range expected() {
		<-done
	}
}

// FirstFailedBatch leaves the other batches unheard.
func FirstFailedBatch(items []string, store func([]string) error) error {
	errs, batches := make(chan error), 0
	for i := 0; i < len(items); i += 100 {
		batches++
		go func() { errs <- store(items[i:min(i+100, len(items))]) }() // want blocked-send
	}
	for range batches {
		if err := <-errs; err != nil {
			return err
		}
	}
	return nil
}

// SlotPerBatch computes the number of batches ahead.
func SlotPerBatch(items []string, store func([]string) error) error {
	const size = 100
	batches := (len(items) + size - 1) / size
	errs := make(chan error, batches) // verdict bounded
	for i := 0; i < len(items); i += size {
		go func() { errs <- store(items[i:min(i+size, len(items))]) }()
	}
	for range batches {
		if err := <-errs; err != nil {
			return err
		}
	}
	return nil
}

type Uploader struct{ batch int }

// ConfiguredBatches is FirstFailedBatch with a size from a field.
func (u *Uploader) ConfiguredBatches(items []string, store func(int) error) error {
	errs, batches := make(chan error), 0
	for i := 0; i < len(items); i += u.batch {
		batches++
		go func() { errs <- store(i) }() // want blocked-send
	}
	for range batches {
		if err := <-errs; err != nil {
			return err
		}
	}
	return nil
}

// TenSlots is left early, with more senders than slots.
func TenSlots(steps []func() error) error {
	errs := make(chan error, 10)
	for _, step := range steps {
		go func() { errs <- step() }() // want capacity-dependent
	}
	for range steps {
		if err := <-errs; err != nil {
			return err
		}
	}
	return nil
}
