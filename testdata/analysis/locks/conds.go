package locks

import "sync"

func WaitWithoutCondition(prepare func(), use func() int) int {
	ready := sync.NewCond(new(sync.Mutex))
	value := make(chan int)
	go func() {
		ready.L.Lock()
		ready.Wait() // want blocked-wait
		ready.L.Unlock()
		value <- use()
	}()
	prepare()
	ready.Broadcast()
	return <-value
}

func QueueBehindCond(items []string, handle func(string)) {
	var (
		mu     sync.Mutex
		queue  []string
		closed bool
	)
	changed := sync.NewCond(&mu)
	drained := make(chan struct{})
	go func() {
		defer close(drained)
		for {
			mu.Lock()
			for len(queue) == 0 && !closed {
				changed.Wait()
			}
			if len(queue) == 0 {
				mu.Unlock()
				return
			}
			item := queue[0]
			queue = queue[1:]
			mu.Unlock()
			handle(item)
		}
	}()
	for _, item := range items {
		mu.Lock()
		queue = append(queue, item)
		mu.Unlock()
		changed.Signal()
	}
	mu.Lock()
	closed = true
	mu.Unlock()
	changed.Signal()
	<-drained
}
