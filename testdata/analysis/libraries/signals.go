package libraries

import (
	"context"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
	"time"

	"golang.org/x/sync/singleflight"
)

func UntilInterrupted(work func() error) error {
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)
	done := make(chan error)
	go func() {
		done <- work() // want blocked-send
	}()
	select {
	case err := <-done:
		return err
	case <-interrupts:
		return nil
	}
}

func AwaitSignal() os.Signal {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGTERM)
	return <-signals
}

func ReloadWhile(reload, work func()) {
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	go func() {
		for range hangups {
			reload()
		}
	}()
	work()
	signal.Stop(hangups)
	close(hangups)
}

func Shared(ctx context.Context, g *singleflight.Group, load func() (any, error)) error {
	select {
	case r := <-g.DoChan("key", load):
		return r.Err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func KillOnTimeout(cmd *exec.Cmd) error {
	exited := make(chan error)
	go func() {
		exited <- cmd.Wait() // want blocked-send
	}()
	select {
	case err := <-exited:
		return err
	case <-time.After(time.Minute):
		return cmd.Process.Kill()
	}
}
