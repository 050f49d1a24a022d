// Package sizes relates capacities, loop bounds and counters.
package sizes
