package imports

import "example.com/analysis/imports/tasks"

func PoolLeftOpen(check func() error, task func()) error {
	pool := tasks.NewPool(1) // want blocked-recv
	if err := check(); err != nil {
		return err
	}
	pool.Submit(task)
	pool.Close()
	return nil
}
