package lifecycles

import (
	"context"
	"time"

	"golang.org/x/sync/errgroup"
)

// Clock is safe for concurrent use.
type Clock struct {
	ticker *time.Ticker
	done   chan struct{}
}

func NewClock(tick func()) *Clock {
	c := &Clock{time.NewTicker(time.Second), make(chan struct{})}
	go func() {
		defer close(c.done)
		for range c.ticker.C { // want blocked-recv
			tick()
		}
	}()
	return c
}

func (c *Clock) Stop() {
	c.ticker.Stop()
	<-c.done
}

// Keeper is safe for concurrent use.
type Keeper struct {
	group  *errgroup.Group
	ctx    context.Context
	cancel context.CancelFunc
	inbox  chan string
}

func NewKeeper(store func(string) error) *Keeper {
	k := &Keeper{inbox: make(chan string)}
	ctx, cancel := context.WithCancel(context.Background())
	k.group, k.ctx = errgroup.WithContext(ctx)
	k.cancel = cancel
	k.group.Go(func() error {
		for {
			select {
			case item := <-k.inbox:
				if err := store(item); err != nil {
					return err
				}
			case <-k.ctx.Done():
				return nil
			}
		}
	})
	return k
}

func (k *Keeper) Keep(item string) error {
	select {
	case k.inbox <- item:
		return nil
	case <-k.ctx.Done():
		return context.Cause(k.ctx)
	}
}

func (k *Keeper) Close() error {
	k.cancel()
	return k.group.Wait()
}
