package verify

import (
	"slices"

	"github.com/chanvet/chanvet/extract"
	"github.com/chanvet/chanvet/internal/report"
)

// This file chooses the points of view from which a subject is checked. The
// first is the function that makes it. If the subject leaves that function, it
// is followed to the callers and into the object that holds it. If a fault
// shows in a function that only this package can call, a caller must confirm it.

const (
	maxCallerDepth = 3
	maxCallers     = 6
)

// An outcome is what is known of a subject.
type outcome struct {
	verdict report.Verdict
	reason  string
	faults  []*fault
	// overBudget says that a search gave up, as one of more code would too.
	overBudget bool
	shown      *run // the run that best stands for it
}

func unknown(reason string) outcome { return outcome{verdict: report.Unknown, reason: reason} }

func (o outcome) decided() bool { return o.verdict == report.Safe || o.verdict == report.Bounded }

var severity = []report.Verdict{"", report.Safe, report.Bounded, report.Unknown, report.Faulty}

// join returns what is known if both outcomes describe real uses.
func (o outcome) join(other outcome) outcome {
	faults := slices.Concat(o.faults, other.faults)
	if slices.Index(severity, other.verdict) > slices.Index(severity, o.verdict) {
		o = other
	}
	o.faults = faults
	return o
}

func (v *verifier) decide(root *extract.Root, depth int) outcome {
	here := v.check(root)
	switch {
	case here.decided() && !root.Returned():
		return here
	case here.verdict == report.Faulty:
		if confirmed := v.confirm(root, here, depth); confirmed.verdict == report.Faulty || !root.Returned() {
			return confirmed
		}
	}
	if here.overBudget && !root.Returned() {
		return here
	}
	var above outcome
	var all bool
	if _, closed := root.Callers(); closed && !here.overBudget {
		above, all = v.decideCallers(root, depth, false)
	}
	if all && above.verdict != report.Unknown {
		return above
	}
	var held outcome
	if root.Returned() {
		for _, object := range root.Objects() {
			held = held.join(v.check(object))
		}
	}
	if _, closed := root.Callers(); !closed && !here.overBudget && !held.decided() && !held.overBudget && len(held.faults) == 0 {
		above, _ = v.decideCallers(root, depth, false)
	}
	switch {
	case len(above.faults)+len(held.faults) > 0:
		return held.join(above)
	case held.decided():
		return held
	case here.decided():
		return here
	case held.verdict != "":
		return held
	case all && root.Returned():
		return above
	}
	if here.verdict == report.Faulty { // refuted by its callers
		return unknown("the calls in this package avoid a fault that others could cause")
	}
	return here
}

// confirm keeps the faults of a function unless all its callers avoid them.
func (v *verifier) confirm(root *extract.Root, here outcome, depth int) outcome {
	if _, all := root.Callers(); !all {
		return here
	}
	if above, all := v.decideCallers(root, depth, true); all && above.decided() {
		return above
	}
	return here
}

// decideCallers joins the outcomes of the callers, and reports whether those are all the uses.
func (v *verifier) decideCallers(root *extract.Root, depth int, confirming bool) (above outcome, all bool) {
	callers, all := root.Callers()
	if depth == maxCallerDepth || !all && !root.Returned() {
		return above, false
	}
	for i, next := range callers {
		if i == maxCallers || v.fuel <= 0 {
			return above, false
		}
		caller := next()
		if caller == nil {
			all = false
			continue
		}
		above = above.join(v.decide(caller, depth+1))
		if !above.decided() && (confirming || !root.Returned()) || above.overBudget {
			break
		}
	}
	return above, all
}
