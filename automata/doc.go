// Package automata defines systems of communicating automata: machines, FIFO
// channels with a capacity each, and small integer variables.
//
// The same model holds a protocol that was written by hand and the goroutines
// extracted from a Go function. A system is either explicit, with all its
// transitions listed, or is unfolded on demand by an [Unfolder], so that only
// the local states that some run reaches are ever built.
package automata
