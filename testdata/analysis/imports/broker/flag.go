package broker

import "sync/atomic"

// A Flag can be used from any goroutine.
type Flag struct{ state atomic.Bool }

func (f *Flag) Set(state bool) { f.state.Store(state) }

func (f *Flag) Get() bool { return f.state.Load() }
