package actors

import "sync"

// Cache is safe for concurrent use.
type Cache struct {
	mu      sync.Mutex
	entries map[string]string
	evict   chan string
}

func NewCache() *Cache {
	c := &Cache{entries: map[string]string{}, evict: make(chan string, 64)}
	go func() {
		for key := range c.evict {
			c.mu.Lock()
			delete(c.entries, key)
			c.mu.Unlock()
		}
	}()
	return c
}

func (c *Cache) Expire(key string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, ok := c.entries[key]; ok {
		c.evict <- key // want blocked-send
	}
}

func (c *Cache) Put(key, value string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries[key] = value
}

// Journal is safe for concurrent use.
type Journal struct {
	mu      sync.Mutex
	pending []string
	closed  bool
	wake    chan struct{}
	done    chan struct{}
}

func NewJournal(write func([]string)) *Journal {
	j := &Journal{wake: make(chan struct{}, 1), done: make(chan struct{})}
	go func() {
		defer close(j.done)
		for range j.wake {
			j.mu.Lock()
			batch, closed := j.pending, j.closed
			j.pending = nil
			j.mu.Unlock()
			if write(batch); closed {
				return
			}
		}
	}()
	return j
}

func (j *Journal) nudge() {
	select {
	case j.wake <- struct{}{}:
	default:
	}
}

func (j *Journal) Append(line string) {
	j.mu.Lock()
	j.pending = append(j.pending, line)
	j.mu.Unlock()
	j.nudge()
}

func (j *Journal) Close() {
	j.mu.Lock()
	j.closed = true
	j.mu.Unlock()
	j.nudge()
	<-j.done
}
