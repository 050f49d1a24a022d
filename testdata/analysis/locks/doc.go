// Package locks mixes channels with Mutex, RWMutex, Once, Cond and atomics.
package locks
