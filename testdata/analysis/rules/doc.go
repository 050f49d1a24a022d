// Package rules has the rules of Go's channels that are easy to get wrong.
package rules
