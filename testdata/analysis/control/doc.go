// Package control has recursion, recover, generics, iterators and correlated results.
package control
