package client

import (
	"slices"

	"github.com/chanvet/chanvet/extract/internal/flow"
	"github.com/chanvet/chanvet/extract/internal/sketch"
)

// This file tells a method's own guards from those that it merely passes: that
// of a lazy initialization, or of a part that it stops among other things.

// initializes reports whether the model of a Once's Do sets something up, and ends nothing.
func (o observer) initializes(do *flow.Func) bool {
	has := func(property func(sketch.Instr) bool) bool {
		return slices.ContainsFunc(o.Within(do, 3), func(f *flow.Func) bool { return slices.ContainsFunc(f.Code, property) })
	}
	return has(func(in sketch.Instr) bool { return in.Op == sketch.MakeChan || in.Mode == sketch.Go }) &&
		!has(func(in sketch.Instr) bool { return in.Op == sketch.Close || in.Op == sketch.Cancel })
}

// closesBare reports whether f comes to close one of the object's channels
// through functions of which none consults the object's state.
func (o observer) closesBare(f *flow.Func, depth int) bool {
	if depth == 0 || o.consults(f, 3) {
		return false
	}
	for pc := range f.Code {
		in := &f.Code[pc]
		if in.Op == sketch.Close && o.anyPart(o.own(f, in.Args[0])) {
			return true
		}
		if in.IsCall() && slices.ContainsFunc(o.Targets(flow.Site{Func: f, PC: int32(pc)}), func(callee *flow.Func) bool {
			return (in.Mode != sketch.Go || callee.Origin == sketch.Library) && o.closesBare(callee, depth-1)
		}) {
			return true
		}
	}
	return false
}

// consults reports whether f tests the object's state, or a callee does and can tell it the answer.
func (o observer) consults(f *flow.Func, depth int) bool {
	var b behaviour
	for pc := range f.Code {
		at := flow.Site{Func: f, PC: int32(pc)}
		o.observeInstr(&b, at)
		if in := at.Instr(); in.IsCall() && depth > 0 && slices.ContainsFunc(o.Targets(at), func(callee *flow.Func) bool {
			return (callee.Origin == sketch.Library || len(in.Dsts) > 0) && o.consults(callee, depth-1)
		}) {
			return true
		}
	}
	return len(b.tests)+len(b.polls) > 0
}
