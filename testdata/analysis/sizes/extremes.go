package sizes

// AtLeast leaves room for later items, and always for those at hand.
func AtLeast(items []string) <-chan string {
	queue := make(chan string, max(len(items), 200)) // verdict bounded
	for _, item := range items {
		queue <- item
	}
	return queue
}

// FirstHundred sends no more than its buffer holds.
func FirstHundred(items []string) {
	queue := make(chan string, 100) // verdict correct
	for i := range min(len(items), 100) {
		queue <- items[i]
	}
	close(queue)
	for item := range queue {
		println(item)
	}
}
