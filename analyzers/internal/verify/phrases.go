package verify

import (
	"slices"
	"strings"

	"github.com/chanvet/chanvet/extract"
)

// This file holds the phrases that depend only on the kind of the blocked operation.

func (e *explainer) ranges() bool { return strings.HasPrefix(e.op.Text, "range") }

func (e *explainer) awaitsContext() bool { return strings.HasSuffix(e.op.Operand, ".Done()") }

func (e *explainer) awaitsGroup() bool {
	return e.op.Kind == extract.Wait && slices.ContainsFunc(e.model.Releasers(e.op), func(op extract.Operation) bool { return strings.HasSuffix(e.callee(op.Pos), ".Done") })
}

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
	case e.awaitsGroup():
		return "without calling Done"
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
	case e.ranges() || !slices.ContainsFunc(e.model.Releasers(e.op), isSend):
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
	case e.ranges():
		return "nothing ever closes it"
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
	case e.awaitsGroup():
		return "call Done on every path"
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
	case len(e.model.Releasers(e.op)) > 0 && !slices.ContainsFunc(e.model.Releasers(e.op), isSend):
		return "close it on every path"
	}
	return "send on it or close it on every path"
}
