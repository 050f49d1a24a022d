package pools

// With one worker, the fourth item finds the queue full.
func FeedThenCollect(items []string, workers int, f func(string) int) (sum int) {
	jobs, results := make(chan string, 2), make(chan int)
	for range workers {
		go func() {
			for item := range jobs {
				results <- f(item) // want blocked-send
			}
		}()
	}
	for _, item := range items {
		jobs <- item
	}
	close(jobs)
	for range items {
		sum += <-results
	}
	return sum
}
