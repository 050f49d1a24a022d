// Package checker explores systems of communicating automata and decides
// their properties, with a witness for each failure. It knows nothing of Go
// source.
//
// "Can eventually" means that from every reachable configuration there is a
// run on which it happens. So an instance that is stuck is found even while
// others run on. Budgets count states, never time, and the same system always
// gives the same result.
package checker
