package locks

import "sync"

func ReceiveUnderLock(update func()) {
	var mu sync.Mutex
	updated := make(chan struct{})
	mu.Lock()
	defer mu.Unlock()
	go func() {
		mu.Lock()
		update()
		mu.Unlock()
		close(updated)
	}()
	<-updated // want blocked-recv
}

func ReceiveAfterUnlock(prepare, update func()) {
	var mu sync.Mutex
	updated := make(chan struct{}) // verdict safe
	mu.Lock()
	go func() {
		mu.Lock()
		update()
		mu.Unlock()
		close(updated)
	}()
	prepare()
	mu.Unlock()
	<-updated
}

// The waiting writer keeps the second reader out.
func ReaderBehindWriter(read func() int, write func()) int {
	var mu sync.RWMutex
	value := make(chan int)
	mu.RLock()
	defer mu.RUnlock()
	go func() { mu.Lock(); write(); mu.Unlock() }()
	go func() {
		mu.RLock()
		defer mu.RUnlock()
		value <- read()
	}()
	return <-value // want blocked-recv
}

func ReadersOnly(read func() int) int {
	var mu sync.RWMutex
	value := make(chan int) // verdict safe
	mu.RLock()
	defer mu.RUnlock()
	go func() {
		mu.RLock()
		defer mu.RUnlock()
		value <- read()
	}()
	return <-value
}

func UnlockSkipped(keys []string, store func(string) error) {
	var mu sync.Mutex
	stored := make(chan error, len(keys))
	for _, key := range keys {
		go func() {
			mu.Lock() // want blocked-lock
			if err := store(key); err != nil {
				stored <- err
				return
			}
			mu.Unlock()
			stored <- nil
		}()
	}
	for range keys {
		<-stored
	}
}

// A deadlock with no channel in it is out of scope.
func LockTwice() {
	var mu sync.Mutex
	mu.Lock()
	mu.Lock()
}

func TryLockElects(racers []func()) {
	var winner sync.Mutex
	won := make(chan struct{})
	for _, run := range racers {
		go func() {
			run()
			if winner.TryLock() {
				close(won)
			}
		}()
	}
	<-won
}
