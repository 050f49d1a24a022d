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

func (o observer) closesPart(at flow.Site) bool {
	return at.Instr().Op == sketch.Close && o.anyPart(o.own(at.Func, at.Instr().Args[0]))
}

// comesBare reports whether f comes to an act before any function on the way
// has consulted the object's state.
func (o observer) comesBare(f *flow.Func, depth int, isAct func(flow.Site) bool) bool {
	if depth == 0 {
		return false
	}
	guarded := o.consults(f, 3)
	for pc := range f.Code {
		in := &f.Code[pc]
		if guarded && (int32(pc) == f.Blocks[0].End || o.consultsAt(flow.Site{Func: f, PC: int32(pc)}, 3)) {
			return false
		}
		if isAct(flow.Site{Func: f, PC: int32(pc)}) {
			return true
		}
		if in.IsCall() && slices.ContainsFunc(o.Targets(flow.Site{Func: f, PC: int32(pc)}), func(callee *flow.Func) bool {
			return (in.Mode != sketch.Go || callee.Origin == sketch.Library) && o.comesBare(callee, depth-1, isAct)
		}) {
			return true
		}
	}
	return false
}

// consults reports whether f tests the object's state, or a callee does and can tell it the answer.
func (o observer) consults(f *flow.Func, depth int) bool {
	for pc := range f.Code {
		if o.consultsAt(flow.Site{Func: f, PC: int32(pc)}, depth) {
			return true
		}
	}
	return false
}

func (o observer) consultsAt(at flow.Site, depth int) bool {
	var b behaviour
	o.observeInstr(&b, at)
	in := at.Instr()
	return len(b.tests)+len(b.polls) > 0 || in.IsCall() && depth > 0 && slices.ContainsFunc(o.Targets(at), func(callee *flow.Func) bool {
		return (callee.Origin == sketch.Library && in.Mode == sketch.Now || len(in.Dsts) > 0) && o.consults(callee, depth-1)
	})
}
