// Package pools has worker pools, whose sizes are parameters.
package pools
