package actors

import "sync"

// Consumer is safe for concurrent use.
type Consumer struct {
	jobs chan func()
	quit chan struct{}
	once sync.Once
}

func NewConsumer() *Consumer {
	c := &Consumer{jobs: make(chan func(), 4), quit: make(chan struct{})}
	go func() {
		for {
			select {
			case <-c.quit:
				return
			default:
				job := <-c.jobs // want blocked-recv
				job()
			}
		}
	}()
	return c
}

func (c *Consumer) Offer(job func()) bool {
	select {
	case c.jobs <- job:
		return true
	default:
		return false
	}
}

func (c *Consumer) Stop() { c.once.Do(func() { close(c.quit) }) }
