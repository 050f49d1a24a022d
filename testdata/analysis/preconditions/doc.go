// Package preconditions has faults that need a careless caller, and so -strict.
package preconditions
