// Package semaphores limits concurrency with channels, errgroup and semaphore.
package semaphores
