// Package actors has objects whose state belongs to one goroutine.
package actors
