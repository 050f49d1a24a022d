package verify

import (
	"cmp"
	"fmt"
	"go/token"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/checker"
	"github.com/chanvet/chanvet/extract"
	"github.com/chanvet/chanvet/internal/report"
)

// An explainer words one fault.
type explainer struct {
	*verifier
	*fault
	model *extract.Model
}

// explain gives a fault its message, its cause and its related positions.
func (v *verifier) explain(f *fault) {
	e := explainer{v, f, f.run.model}
	if name, made := v.names[f.subject.Pos]; made {
		e.note(f.subject.Pos, cmp.Or(name, "the channel")+" is made here")
	}
	if machine := e.machine(f.instance); machine.Spawned && !e.isCall(f.instance) {
		f.related = append(f.related, report.Note{Position: machine.Site.Position, Text: "the goroutine starts here"})
	}
	what, why := "can block forever", ""
	switch f.violation.Kind {
	case checker.Stuck:
		why = e.whyStuck()
	case checker.Unread:
		what, why = "can leave a message that is never received", ""
	case checker.NilClose:
		what, why = "can panic", "the channel is nil"
	default:
		what, why = "can panic", e.whoCloses()
	}
	f.message = f.op.Text
	if f.op.Remote != "" {
		f.message += " at " + f.op.Remote
	}
	f.message += " " + what + e.when()
	if why != "" {
		f.message += ": " + why
	}
	if advice := v.capacityAdvice(f); advice != "" {
		f.message += " (" + advice + ")"
	}
}

func (e explainer) note(pos token.Pos, text string) {
	if pos.IsValid() && pos != e.op.Pos {
		e.related = append(e.related, report.Note{Position: e.Fset.Position(pos), Text: text})
	}
}

// at names a place as briefly as the reader of the finding can follow.
func (e explainer) at(pos token.Pos) string {
	place := e.Fset.Position(pos)
	if place.Filename == e.Fset.Position(e.op.Pos).Filename {
		return fmt.Sprint("line ", place.Line)
	}
	return fmt.Sprintf("%s:%d", filepath.Base(place.Filename), place.Line)
}

func (e explainer) machineID(instance int) automata.MachineID {
	return e.model.System.States[e.violation.Instances[instance].State].Machine
}

func (e explainer) machine(instance int) automata.Machine {
	return e.model.System.Machines[e.machineID(instance)]
}

func (e explainer) isCall(instance int) bool {
	call, ok := e.model.Call(e.machineID(instance))
	return ok && call.Direct
}

// who names a goroutine in a sentence.
func (e explainer) who(instance int) string {
	if name := e.machine(instance).Name; !strings.Contains(name, " ") {
		return name
	} else if e.machine(instance).Spawned {
		return "the " + name
	}
	return "the caller"
}

// when names the client's calls that lead to the fault.
func (e explainer) when() string {
	var own string
	var others []string
	stops, starts := "", false
	for i := range e.violation.Instances {
		switch call, ok := e.model.Call(e.machineID(i)); {
		case !ok || !call.Direct:
		case i == e.instance:
			own = call.Method
		case call.Stops:
			stops = call.Method
		case call.Starts:
			starts = true
			fallthrough
		default:
			if !slices.Contains(others, call.Method) {
				others = append(others, call.Method)
			}
		}
	}
	switch {
	case own != "" && own == stops && starts && e.countCalls(others[0]) > 1:
		return fmt.Sprintf(" when %s and %s are called again", others[0], own)
	case own != "" && own == stops:
		return fmt.Sprintf(" when %s is called twice", own)
	case own != "" && stops != "":
		return fmt.Sprintf(" when %s runs during or after %s", own, stops)
	case own != "" && len(others) > 0:
		return fmt.Sprintf(" when %s runs with or after %s", own, strings.Join(others, " and "))
	case own != "" && e.violation.Kind == checker.NilClose:
		return fmt.Sprintf(" when %s is the first call", own)
	case own != "":
		return fmt.Sprintf(" when %s is called", own)
	case stops != "":
		others = append(others, stops)
	}
	if len(others) > 0 {
		return " after " + strings.Join(others, " and ")
	}
	return ""
}

func (e explainer) countCalls(method string) int {
	count := 0
	for i := range e.violation.Instances {
		if call, ok := e.model.Call(e.machineID(i)); ok && call.Direct && call.Method == method {
			count++
		}
	}
	return count
}

func (e explainer) whoCloses() string {
	for _, step := range e.violation.Witness {
		if t := step.Transition; t.Action == automata.Close && t.Channel == e.violation.Channel {
			op, _ := e.model.Operation(t.Site)
			e.cause = op.Pos
			e.noteChoice(step.Instance, op.Pos)
			e.note(op.Pos, "it is closed here")
			switch {
			case op.Remote != "":
				return fmt.Sprintf("the call at %s closes it first, at %s", e.at(op.Pos), op.Remote)
			case op.Pos == e.op.Pos && step.Instance != e.instance:
				return "another goroutine closes it here first"
			case op.Pos == e.op.Pos:
				return "it has been closed here before"
			}
			return fmt.Sprintf("%s closes it first, at %s", e.who(step.Instance), e.at(op.Pos))
		}
	}
	return "the channel is closed"
}

func (e explainer) whyStuck() string {
	state := e.model.System.States[e.state]
	if len(state.Transitions) == 0 && e.op.OnChannel && e.model.WaitsOnNil(e.state) {
		e.noteChoice(e.instance, e.op.Pos)
		return "the channel is nil"
	}
	for _, other := range e.others {
		if other.op.Pos != e.op.Pos && e.model.CouldRelease(other.state, e.op) {
			e.cause = other.op.Pos
			e.note(other.op.Pos, e.who(other.instance)+" is blocked here")
			return fmt.Sprintf("%s is itself blocked in the %s at %s", e.who(other.instance), other.op.Text, e.at(other.op.Pos))
		}
	}
	for _, depth := range []int{1, 5} {
		if instance, ret, ok := e.lastReturn(depth); ok {
			who := cmp.Or(ret.Text, e.who(instance))
			e.cause = ret.Pos
			e.noteChoice(instance, ret.Pos)
			e.note(ret.Pos, who+" returns here")
			return fmt.Sprintf("%s returns at %s %s", who, e.at(ret.Pos), e.omission())
		}
	}
	e.noteChoice(e.instance, e.op.Pos)
	return e.absence()
}

// lastReturn finds the last return from a function that could have ended the wait.
func (e explainer) lastReturn(depth int) (instance int, ret extract.Event, ok bool) {
	for _, step := range e.violation.Witness {
		for _, event := range e.model.Events(step.Transition.Site) {
			if e.model.Abandons(event, e.op, depth) && (step.Instance != e.instance || !ok) {
				instance, ret, ok = step.Instance, event, true
			}
		}
	}
	return instance, ret, ok
}

// noteChoice notes the last test or select case that a goroutine takes before a place.
func (e explainer) noteChoice(instance int, before token.Pos) {
	var pos token.Pos
	var text string
	for _, step := range e.violation.Witness {
		if step.Instance != instance {
			continue
		}
		whole, _ := e.model.Operation(e.model.System.States[step.From].Site)
		op, ok := e.model.Operation(step.Transition.Site)
		if ok && op.Pos == before {
			break
		}
		if ok && whole.Kind == extract.Select && op.Kind != extract.Select {
			pos, text = op.Pos, "the select takes the "+op.Text
		}
		for _, event := range e.model.Events(step.Transition.Site) {
			if event.Pos == before {
				e.note(pos, text)
				return
			}
			if event.Kind == extract.Branches {
				pos, text = event.Pos, event.Text
			}
		}
	}
	e.note(pos, text)
}

// omission says what a partner has failed to do.
func (e explainer) omission() string {
	switch {
	case e.op.Kind == extract.Send:
		return "without receiving"
	case e.op.Kind == extract.Lock:
		return "without unlocking"
	case e.op.Kind == extract.Wait:
		return "without ending the wait"
	case e.op.Kind == extract.Select:
		return "and leaves no case ready"
	case strings.HasSuffix(e.op.Operand, ".Done()"):
		return "without cancelling the context"
	case e.model.IsTimer(e.op):
		return "and stops the timer, which does not close its channel"
	case strings.HasPrefix(e.op.Text, "range"):
		return "without closing it"
	}
	return "without sending or closing"
}

// absence says what nobody does.
func (e explainer) absence() string {
	switch {
	case e.op.Kind == extract.Send:
		return "no goroutine is there to receive"
	case e.op.Kind == extract.Lock:
		return "nothing unlocks it"
	case e.op.Kind == extract.Wait:
		return "nothing is left to end the wait"
	case e.op.Kind == extract.Select:
		return "nothing is left to make a case ready"
	case strings.HasSuffix(e.op.Operand, ".Done()"):
		return "nothing cancels the context"
	case e.model.IsTimer(e.op):
		return "the timer does not fire again"
	case strings.HasPrefix(e.op.Text, "range"):
		return "nothing closes it"
	}
	return "nothing is left to send on it or close it"
}
