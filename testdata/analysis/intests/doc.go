// Package intests has channels in tests, with package testing's ways to end.
package intests
