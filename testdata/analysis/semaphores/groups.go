package semaphores

import (
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"
)

func FeederIgnoresFailure(ctx context.Context, rows []string, store func(string) error) error {
	g, _ := errgroup.WithContext(ctx)
	queue := make(chan string)
	g.Go(func() error {
		defer close(queue)
		for _, row := range rows {
			queue <- row // want blocked-send
		}
		return nil
	})
	g.Go(func() error {
		for row := range queue {
			if err := store(row); err != nil {
				return err
			}
		}
		return nil
	})
	return g.Wait()
}

func FeederWatchesGroup(ctx context.Context, rows []string, store func(string) error) error {
	g, ctx := errgroup.WithContext(ctx)
	queue := make(chan string)
	g.Go(func() error {
		defer close(queue)
		for _, row := range rows {
			select {
			case queue <- row:
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return nil
	})
	for range 3 {
		g.Go(func() error {
			for row := range queue {
				if err := store(row); err != nil {
					return fmt.Errorf("store: %w", err)
				}
			}
			return nil
		})
	}
	return g.Wait()
}

func FeederWatchesParent(ctx context.Context, rows []string, store func(context.Context, string) error) error {
	g, groupCtx := errgroup.WithContext(ctx)
	queue := make(chan string)
	g.Go(func() error {
		for row := range queue {
			if err := store(groupCtx, row); err != nil {
				return err
			}
		}
		return nil
	})
	for _, row := range rows {
		select { // want blocked-select
		case queue <- row:
		case <-ctx.Done():
		}
	}
	close(queue)
	return g.Wait()
}

func LimitBeforeReader(keys []string, get func(string) int) (sum int) {
	var g errgroup.Group
	g.SetLimit(2)
	values := make(chan int)
	for _, key := range keys {
		g.Go(func() error {
			values <- get(key) // want blocked-send
			return nil
		})
	}
	go func() { g.Wait(); close(values) }()
	for v := range values {
		sum += v
	}
	return sum
}

func LimitBesideReader(keys []string, get func(string) int) (sum int, err error) {
	var g errgroup.Group
	g.SetLimit(2)
	values := make(chan int)
	go func() {
		defer close(values)
		for _, key := range keys {
			g.Go(func() error { values <- get(key); return nil })
		}
		err = g.Wait()
	}()
	for v := range values {
		sum += v
	}
	return sum, err
}

func WatcherInsideGroup(ctx context.Context, serve func() error, shutdown func()) error {
	g, ctx := errgroup.WithContext(ctx)
	served := make(chan struct{})
	g.Go(func() error { defer close(served); return serve() })
	g.Go(func() error {
		select {
		case <-ctx.Done():
			shutdown()
		case <-served:
		}
		return nil
	})
	return g.Wait()
}
