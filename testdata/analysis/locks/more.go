package locks

import (
	"context"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
)

func RelockInCallback(keys []string, index func(string) int) (sum int) {
	var mu sync.RWMutex
	counts := make(chan int)
	go func() {
		defer close(counts)
		mu.RLock()
		defer mu.RUnlock()
		for _, key := range keys {
			counts <- index(key) // want blocked-send
		}
	}()
	for c := range counts {
		mu.Lock()
		sum += c
		mu.Unlock()
	}
	return sum
}

func OnceBlocksLatecomers(connect func()) {
	var once sync.Once
	connected := make(chan struct{})
	setUp := func() {
		connect()
		connected <- struct{}{} // want blocked-send
	}
	go once.Do(setUp)
	once.Do(setUp)
	<-connected
}

func DoneSkippedOnError(names []string, stat func(string) (int, error)) (sum int) {
	sizes := make(chan int)
	var wg sync.WaitGroup
	for _, name := range names {
		wg.Add(1)
		go func() {
			size, err := stat(name)
			if err != nil {
				return
			}
			sizes <- size
			wg.Done()
		}()
	}
	go func() { wg.Wait(); close(sizes) }() // want blocked-wait
	for size := range sizes {
		sum += size
	}
	return sum
}

func CollectorInSameGroup(names []string, stat func(string) int) (sum int) {
	sizes := make(chan int)
	var g errgroup.Group
	for _, name := range names {
		g.Go(func() error { sizes <- stat(name); return nil })
	}
	g.Go(func() error {
		for size := range sizes { // want blocked-recv
			sum += size
		}
		return nil
	})
	g.Wait()
	close(sizes)
	return sum
}

func WaitsForGroupContext(ctx context.Context, serve func() error, drain func()) error {
	g, ctx := errgroup.WithContext(context.WithoutCancel(ctx))
	g.Go(serve)
	g.Go(func() error {
		<-ctx.Done() // want blocked-recv
		drain()
		return nil
	})
	return g.Wait()
}

func CancelWithoutBroadcast(ctx context.Context, produce func() bool) {
	var mu sync.Mutex
	changed, ready, cancelled := sync.NewCond(&mu), false, false
	woke := make(chan struct{})
	go func() {
		defer close(woke)
		mu.Lock()
		defer mu.Unlock()
		for !ready && !cancelled {
			changed.Wait() // want blocked-wait
		}
	}()
	mu.Lock()
	if produce() {
		ready = true
		changed.Broadcast()
	} else {
		cancelled = true
	}
	mu.Unlock()
	<-woke
}

func RegistryOfOnces(keys []string, load func(string)) {
	var started sync.Map
	var wg sync.WaitGroup
	for _, key := range keys {
		wg.Go(func() {
			done, loaded := started.LoadOrStore(key, make(chan struct{}))
			if loaded {
				<-done.(chan struct{})
				return
			}
			load(key)
			close(done.(chan struct{}))
		})
	}
	wg.Wait()
}

func PooledChannel(pool *sync.Pool, load func() int) int {
	value, ok := pool.Get().(chan int)
	if !ok {
		value = make(chan int) // verdict unknown
	}
	defer pool.Put(value)
	go func() { value <- load() }()
	return <-value
}

func SleepIsNoOrder(work func()) {
	ticks := make(chan int, 1)
	go func() {
		work()
		ticks <- 1 // want closed-send
	}()
	time.Sleep(time.Second)
	close(ticks)
}
