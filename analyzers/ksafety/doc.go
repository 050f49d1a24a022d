// Package ksafety defines an Analyzer that finds goroutines that wait for
// ever, and channel operations that panic.
//
// # Analyzer ksafety
//
// ksafety: report waits that never end and channel operations that panic
//
// Every waiting goroutine must be able to move again, and no schedule may
// reach a panic.
//
// Categories blocked-recv and blocked-select: a receive, a range or a select
// has no partner left.
//
//	go func() {
//		for job := range jobs { // can block forever: jobs is never closed
//			run(job)
//		}
//	}()
//
// Categories blocked-wait and blocked-lock: a WaitGroup, a Cond or a mutex is
// part of a deadlock that involves a channel.
//
// Categories closed-send, double-close and nil-close: the operation panics.
//
//	defer close(done) // closes done a second time
//	if err != nil {
//		close(done)
//		return err
//	}
//
// Category unread-message, only with -strict: a message stays in a buffer.
//
// Category directive: a //chanvet:ignore comment gives no reason, or silences
// nothing.
package ksafety
