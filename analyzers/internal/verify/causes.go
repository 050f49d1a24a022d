package verify

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"iter"
	"slices"
	"strings"

	"github.com/chanvet/chanvet/analyzers/internal/repair"
	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/extract"
	"github.com/chanvet/chanvet/internal/report"
)

// This file reads off a witness why a fault happens, and what would help.

func (e *explainer) whoCloses() string {
	for _, step := range e.violation.Witness {
		if t := step.Transition; t.Action == automata.Close && t.Channel == e.violation.Channel {
			op, _ := e.model.Operation(t.Site)
			e.told.cause = op.Pos
			e.noteClose(step.Instance, op)
			e.told.remedy = "close it in one place only"
			switch {
			case e.category == report.ClosedSend:
				e.told.remedy = "close it only after the last send, or not at all"
			case op.Pos == e.op.Pos && e.restarter() != "":
				e.told.remedy = "make a new channel in " + e.restarter()
			case op.Pos == e.op.Pos:
				e.told.remedy = "close it through a sync.Once"
			}
			switch {
			case op.Remote != "":
				return fmt.Sprintf("%s has already closed it, at %s", cmp.Or(e.callee(op.Pos), "the call at "+e.at(op.Pos)), op.Remote)
			case e.callee(op.Pos) != "" && e.callee(op.Pos) != "close":
				return fmt.Sprintf("the call of %s at %s has already closed it", e.callee(op.Pos), e.at(op.Pos))
			case op.Pos == e.op.Pos && step.Instance != e.instance:
				return e.who(step.Instance) + " has already closed it"
			case op.Pos == e.op.Pos:
				return "it has been closed here before"
			}
			return fmt.Sprintf("%s has already closed it, at %s", e.who(step.Instance), e.at(op.Pos))
		}
	}
	return "the channel is closed"
}

// noteClose notes a close with the way to it, which for a deferred one is a return.
func (e *explainer) noteClose(instance int, op extract.Operation) {
	if repair.Innermost[*ast.DeferStmt](e.syntax().Path(op.Pos)) == nil {
		e.noteChoice(instance, op.Pos)
		e.note(op.Pos, "it is closed here")
		return
	}
	if _, ret, _ := e.lastReturn(func(by int, ret extract.Event) []extract.Operation {
		if by == instance && e.syntax().SameFunction(ret.Pos, op.Pos) {
			return []extract.Operation{op}
		}
		return nil
	}); ret.Pos.IsValid() {
		e.noteChoice(instance, ret.Pos)
		e.note(ret.Pos, cmp.Or(ret.Text, e.who(instance))+" returns here")
	}
	e.note(op.Pos, "the deferred call closes it")
}

// restarter returns the method that starts the object more than once in the witness.
func (e *explainer) restarter() string {
	for i := range e.violation.Instances {
		if call, ok := e.model.Call(e.machineID(i)); ok && call.Starts && e.countCalls(call.Method) > 1 {
			return call.Method
		}
	}
	return ""
}

func (e *explainer) whyNil() string {
	e.noteChoice(e.instance, e.op.Pos, e.subject.Pos)
	e.told.remedy = "check for nil first, or make it on every path"
	if _, made := e.names[e.subject.Pos]; made {
		return fmt.Sprintf("the channel is nil, as the make at %s has not run", e.at(e.subject.Pos))
	}
	return "the channel is nil"
}

func (e *explainer) whyStuck() string {
	if len(e.model.System.States[e.state].Transitions) == 0 && e.op.OnChannel && e.model.WaitsOnNil(e.state) {
		return e.whyNil()
	}
	e.told.remedy = e.usualRemedy()
	for _, why := range []func() string{e.uselessBreak, e.blockedPartner, e.departedPartner, e.latePartner, e.waitingPartner, e.endedPartner} {
		if text := why(); text != "" {
			return text
		}
	}
	releasers := e.model.Releasers(e.op)
	e.noteChoice(e.instance, e.op.Pos, positions(releasers)...)
	switch own := e.model.ReleasersOf(e.state, e.op); {
	case len(releasers) == 0 || e.model.IsTimer(e.op):
		e.noteHandover()
		return e.absence()
	case len(own) == len(releasers) && e.op.Kind != extract.Select:
		e.note(own[0].Pos, "only this could end the wait")
		if e.op.Kind == extract.Send {
			e.told.remedy = "send from another goroutine, or in a select with a default"
		}
		return fmt.Sprintf("it waits for %s, which only this same goroutine runs", e.place(own[0]))
	}
	e.note(releasers[0].Pos, "this would end the wait")
	return "no goroutine is left to run " + e.place(releasers[0])
}

func positions(ops []extract.Operation) []token.Pos {
	var all []token.Pos
	for _, op := range ops {
		all = append(all, op.Pos)
	}
	return all
}

// uselessBreak finds a select that is entered again after a case that ends in a plain break.
func (e *explainer) uselessBreak() string {
	var last extract.Operation
	for _, m := range e.moves(e.instance) {
		if m.op.OnChannel {
			last = m.op
		}
	}
	path := e.syntax().Path(last.Pos)
	clause := repair.Innermost[*ast.CommClause](path)
	if clause == nil || len(clause.Body) == 0 || repair.Innermost[*ast.SelectStmt](path).Pos() != e.op.Pos {
		return ""
	}
	jump, ok := clause.Body[len(clause.Body)-1].(*ast.BranchStmt)
	if !ok || jump.Tok != token.BREAK || jump.Label != nil {
		return ""
	}
	e.note(last.Pos, "the select takes the "+last.Text)
	e.note(jump.Pos(), "this leaves only the select")
	e.told.cause, e.told.remedy = jump.Pos(), "return there, or break to a label"
	return fmt.Sprintf("the break at %s leaves only the select, and the loop waits again", e.at(jump.Pos()))
}

// blockedPartner finds a goroutine that could end the wait if its own ended.
func (e *explainer) blockedPartner() string {
	for _, other := range slices.Concat(e.others, e.bystanders()) {
		stuck := e.violation.Instances[other.instance].Stuck
		if other.op.Pos == e.op.Pos || !e.model.CouldRelease(other.state, e.op) || !stuck && other.op.OnChannel {
			continue
		}
		e.told.cause = other.op.Pos
		e.note(other.op.Pos, e.who(other.instance)+" is blocked here")
		text := fmt.Sprintf("%s is itself blocked in %s", e.who(other.instance), e.place(other.op))
		switch mutual := e.model.CouldRelease(e.state, other.op); {
		case other.op.Kind == extract.Lock && mutual:
			e.note(e.lastLock(), "the lock is taken here")
			e.told.remedy = fmt.Sprintf("release %s first", cmp.Or(other.op.Operand, "the lock"))
			return text + ", which this goroutine holds"
		case other.op.Kind == extract.Wait && e.op.Kind == extract.Send && mutual:
			e.told.remedy = "wait in a goroutine of its own, and receive meanwhile"
		case other.op.Kind == extract.Wait && e.signalsOnce(other.op):
			e.told.remedy = "Signal wakes only one waiter: use Broadcast"
		case mutual && other.op.Kind != extract.Wait:
			e.told.remedy = "each waits for the other: reorder one side"
		default:
			e.told.remedy = fmt.Sprintf("make sure that the %s ends", other.op.Text)
		}
		return text
	}
	return ""
}

// signalsOnce reports whether a wait on a condition is left over after another was ended by Signal.
func (e *explainer) signalsOnce(wait extract.Operation) bool {
	woken := false
	for i := range e.violation.Instances {
		woken = woken || e.violation.Instances[i].Ended && slices.ContainsFunc(e.moves(i), func(m move) bool { return m.pos == wait.Pos })
	}
	return woken && slices.ContainsFunc(e.model.Releasers(wait), func(op extract.Operation) bool { return strings.HasSuffix(e.callee(op.Pos), ".Signal") })
}

// bystanders returns the goroutines that wait at the end of the witness, and may.
func (e *explainer) bystanders() []waiter {
	var waiting []waiter
	for i, instance := range e.violation.Instances {
		op, ok := e.model.Operation(e.model.System.States[instance.State].Site)
		if ok && !instance.Stuck && !instance.Ended && blockedCategories[op.Kind] != "" && op.Pos.IsValid() {
			waiting = append(waiting, waiter{i, instance.State, op})
		}
	}
	return waiting
}

func (e *explainer) lastLock() (pos token.Pos) {
	for _, m := range e.moves(e.instance) {
		if m.op.Kind == extract.Lock {
			pos = m.op.Pos
		}
	}
	return pos
}

// departedPartner finds the last return from a function that could have ended the wait.
func (e *explainer) departedPartner() string {
	for _, depth := range []int{1, 5} {
		instance, ret, skipped := e.lastReturn(func(by int, ret extract.Event) []extract.Operation {
			if !e.violation.Instances[by].Ended && by != e.instance && e.model.CouldRelease(e.violation.Instances[by].State, e.op) && e.comesBack(by, ret) {
				return nil
			}
			return e.model.Abandons(ret, e.op, depth)
		})
		if len(skipped) == 0 {
			continue
		}
		who := cmp.Or(ret.Text, e.who(instance))
		e.told.cause = ret.Pos
		choice := e.noteChoice(instance, ret.Pos, positions(skipped)...)
		e.note(ret.Pos, who+" returns here")
		if choice.op.Kind == extract.Receive && choice.op.Operand != "" && e.op.OnChannel && !e.ranges() && e.signalsEnd(choice.op) {
			e.told.remedy = fmt.Sprintf("select on %s here too", choice.op.Operand)
		}
		return fmt.Sprintf("%s returns at %s %s", who, e.at(ret.Pos), e.omission(instance))
	}
	return ""
}

// comesBack reports whether a goroutine that still runs has returned from a mere helper.
func (e *explainer) comesBack(instance int, ret extract.Event) bool {
	return ret.Text != "" && ret.Text != e.machine(instance).Name
}

// signalsEnd reports whether a receive waits for a close or a context, which every goroutine can see.
func (e *explainer) signalsEnd(receive extract.Operation) bool {
	return strings.HasSuffix(receive.Operand, ".Done()") || slices.ContainsFunc(e.model.Releasers(receive), func(op extract.Operation) bool {
		return op.Kind == extract.Close
	})
}

// lastReturn finds the last return that leaves operations behind, by another goroutine if there is one.
func (e *explainer) lastReturn(leaves func(instance int, ret extract.Event) []extract.Operation) (instance int, ret extract.Event, left []extract.Operation) {
	for by, t := range e.transitions() {
		for _, event := range e.model.Events(t.Site) {
			if event.Kind != extract.Returns || by == e.instance && left != nil && instance != e.instance {
				continue
			}
			if ops := leaves(by, event); len(ops) > 0 {
				instance, ret, left = by, event, ops
			}
		}
	}
	return instance, ret, left
}

// latePartner finds a goroutine that could end the wait, but is started after it.
func (e *explainer) latePartner() string {
	start := e.model.StartsLater(e.state, e.op)
	if !start.IsValid() {
		return ""
	}
	e.note(start, "the goroutine that would end the wait starts only here")
	e.told.remedy = "start that goroutine first"
	if e.op.Kind == extract.Send {
		return "the receiver is started only afterwards, at " + e.at(start)
	}
	return "the goroutine that would end the wait is started only afterwards, at " + e.at(start)
}

// waitingPartner finds a goroutine that could end the wait, but is idle elsewhere.
func (e *explainer) waitingPartner() string {
	for _, other := range e.bystanders() {
		if skipped := e.model.ReleasersOf(other.state, e.op); len(skipped) > 0 {
			e.noteChoice(other.instance, token.NoPos, positions(skipped)...)
			e.note(other.op.Pos, e.who(other.instance)+" waits here")
			return fmt.Sprintf("%s waits in %s, and does not get to %s", e.who(other.instance), e.place(other.op), e.place(skipped[0]))
		}
	}
	return ""
}

// endedPartner finds a goroutine that could have ended the wait, and has ended in another package.
func (e *explainer) endedPartner() string {
	for i, instance := range slices.Backward(e.violation.Instances) {
		if step := e.spawn(i); instance.Ended && step != nil && e.model.CouldRelease(step.Transition.Child, e.op) {
			e.note(e.start(i), e.who(i)+" starts here")
			return fmt.Sprintf("%s ends %s", e.who(i), e.omission(i))
		}
	}
	return ""
}

// noteHandover notes the last send of the stuck goroutine, which may have asked for an answer.
func (e *explainer) noteHandover() {
	for _, m := range slices.Backward(e.moves(e.instance)) {
		if m.op.Sends && e.op.Kind == extract.Receive {
			e.note(m.op.Pos, "the goroutine's last send is here")
			return
		}
	}
}

// transitions yields those of the witness with their goroutines, both sides of a rendezvous in turn.
func (e *explainer) transitions() iter.Seq2[int, automata.Transition] {
	return func(yield func(int, automata.Transition) bool) {
		for _, step := range e.violation.Witness {
			if !yield(step.Instance, step.Transition) || step.Transition.Action == automata.Send && step.Peer >= 0 && !yield(step.Peer, step.PeerTransition) {
				return
			}
		}
	}
}

// A move is an operation or an event of one goroutine.
type move struct {
	pos  token.Pos
	op   extract.Operation // the zero value for an event
	text string            // if it is a choice
}

func (e *explainer) moves(instance int) []move {
	var moves []move
	for by, t := range e.transitions() {
		if by != instance {
			continue
		}
		if op, ok := e.model.Operation(t.Site); ok {
			m := move{pos: op.Pos, op: op}
			if t.Action == automata.Default {
				m.pos, m.text = e.syntax().Default(op.Pos), "the select takes its default"
			} else if e.syntax().IsCase(op.Pos) {
				m.text = "the select takes the " + op.Text
			}
			moves = append(moves, m)
		}
		for _, event := range e.model.Events(t.Site) {
			m := move{pos: event.Pos, op: extract.Operation{Kind: extract.Signal}}
			if event.Kind == extract.Branches {
				m.text = event.Text
			}
			moves = append(moves, m)
		}
	}
	return moves
}

// noteChoice notes the last test or select case by which a goroutine comes to
// a place, or else goes past one of some others.
func (e *explainer) noteChoice(instance int, place token.Pos, past ...token.Pos) move {
	moves := e.moves(instance)
	for i, m := range slices.Backward(moves) {
		if m.pos == place {
			moves = moves[:i]
			break
		}
	}
	for _, places := range [][]token.Pos{{place}, past} {
		for _, m := range slices.Backward(moves) {
			if m.text != "" && slices.ContainsFunc(places, func(p token.Pos) bool { return p != m.pos && e.syntax().Decides(m.pos, p) }) {
				e.note(m.pos, m.text)
				return m
			}
		}
	}
	return move{}
}

// callee names the function that is called at a position, or is "".
func (e *explainer) callee(pos token.Pos) string { return e.syntax().Callee(pos) }

func (e *explainer) ranges() bool { return strings.HasPrefix(e.op.Text, "range") }

func (e *explainer) awaitsContext() bool { return strings.HasSuffix(e.op.Operand, ".Done()") }

// omission says what a partner has failed to do.
func (e *explainer) omission(partner int) string {
	did := func(kind extract.OperationKind) bool {
		return e.op.OnSubject && slices.ContainsFunc(e.moves(partner), func(m move) bool { return m.op.OnSubject && m.op.Kind == kind })
	}
	switch {
	case e.op.Kind == extract.Send && did(extract.Receive):
		return "after receiving an earlier message, but not this one"
	case e.op.Kind == extract.Send:
		return "without receiving"
	case e.op.Kind == extract.Lock:
		return "without unlocking"
	case e.op.Kind == extract.Wait:
		return "without ending the wait"
	case e.op.Kind == extract.Select:
		return "and leaves no case ready"
	case e.awaitsContext():
		return "without cancelling the context"
	case e.model.IsTimer(e.op):
		return "and stops the timer, which does not close its channel"
	case !e.ranges() && did(extract.Send):
		return "without sending again or closing it"
	case e.ranges() || !slices.ContainsFunc(e.model.Releasers(e.op), func(op extract.Operation) bool { return op.Sends }):
		return "without closing it"
	}
	return "without sending on it or closing it"
}

// absence says what no code does.
func (e *explainer) absence() string {
	switch {
	case e.op.Kind == extract.Send:
		return "nothing ever receives from it"
	case e.op.Kind == extract.Lock:
		return "nothing unlocks it"
	case e.op.Kind == extract.Wait:
		return "nothing ends the wait"
	case e.op.Kind == extract.Select:
		return "nothing ever makes a case ready"
	case e.awaitsContext():
		return "nothing cancels the context"
	case e.model.IsTimer(e.op):
		return "the timer does not fire again"
	}
	return "nothing ever sends on it or closes it"
}

// usualRemedy is what helps an operation of this kind, whatever the cause.
func (e *explainer) usualRemedy() string {
	switch {
	case e.op.Kind == extract.Send && e.op.Remote != "":
		return "receive until the sender is done"
	case e.op.Kind == extract.Send:
		return "send in a select that also watches for the receiver's end"
	case e.op.Kind == extract.Lock:
		return "unlock on every path"
	case e.op.Kind == extract.Wait:
		return "end the wait on every path"
	case e.op.Kind == extract.Select:
		return "make a case ready on every path"
	case e.awaitsContext():
		return "cancel on every path"
	case e.model.IsTimer(e.op):
		return "wait in a select that also watches for the end of the work"
	case e.ranges():
		return "close it after the last send, on every path"
	}
	return "send on it or close it on every path"
}
