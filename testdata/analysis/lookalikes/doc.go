// Package lookalikes has correct code that resembles a fault. Unseen facts keep some of it undecided.
package lookalikes
