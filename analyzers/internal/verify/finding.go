package verify

import (
	"cmp"
	"go/token"

	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/checker"
	"github.com/chanvet/chanvet/extract"
	"github.com/chanvet/chanvet/internal/report"
)

func (v *verifier) finding(f *fault) report.Finding {
	finding := report.Finding{
		Position: v.Fset.Position(f.op.Pos), Category: f.category, Message: f.message,
		Function: f.op.Function, Channel: f.op.Operand, Related: f.related,
	}
	if name, made := v.names[f.subject.Pos]; made {
		finding.Made, finding.Channel = v.Fset.Position(f.subject.Pos), cmp.Or(name, finding.Channel)
	}
	system := f.run.model.System
	for _, instance := range f.violation.Instances {
		id := system.States[instance.State].Machine
		g := report.Goroutine{Name: system.Machines[id].Name, Machine: id, State: instance.State}
		if site := system.Machines[id].Site; site != nil {
			g.Started = site.Position
		}
		finding.Goroutines = append(finding.Goroutines, g)
	}
	finding.Schedule = v.schedule(f)
	if v.Detail != nil && (v.Detail(finding.Position) || finding.Made.IsValid() && v.Detail(finding.Made)) {
		finding.Detail = v.detail(f.run, finding.Goroutines)
	}
	return finding
}

var (
	operationSteps = map[extract.OperationKind]report.StepKind{
		extract.Send: report.Send, extract.Receive: report.Receive, extract.Close: report.Close, extract.Select: report.Default,
	}
	eventSteps = map[extract.EventKind]report.StepKind{
		extract.Starts: report.Start, extract.Branches: report.Branch, extract.Returns: report.Return,
	}
)

// schedule words the witness of a fault.
func (v *verifier) schedule(f *fault) []report.Step {
	var steps []report.Step
	add := func(instance int, kind report.StepKind, pos token.Pos, text string) *report.Step {
		steps = append(steps, report.Step{Goroutine: instance, Kind: kind, Position: v.Fset.Position(pos), Text: text, Peer: -1})
		return &steps[len(steps)-1]
	}
	m := f.run.model
	for _, step := range f.violation.Witness {
		if op, ok := m.Operation(step.Transition.Site); ok {
			added := add(step.Instance, cmp.Or(operationSteps[op.Kind], report.Sync), op.Pos, op.Text)
			switch step.Transition.Action {
			case automata.Default:
				added.Text = "select takes default"
			case automata.ReceiveClosed:
				added.Text += " (closed)"
			}
			if receive, ok := m.Operation(step.PeerTransition.Site); ok {
				added.Peer, added.PeerPosition = step.Peer, v.Fset.Position(receive.Pos)
			}
		}
		for _, event := range m.Events(step.Transition.Site) {
			switch added := add(step.Instance, eventSteps[event.Kind], event.Pos, event.Text); event.Kind {
			case extract.Starts:
				added.Peer, added.Text = step.Peer, "start "+event.Text
				if call, ok := m.Call(m.System.States[step.Transition.Child].Machine); ok && call.Direct {
					added.Text = "call " + call.Method
				}
			case extract.Returns:
				if added.Text = "return"; event.Text != "" {
					added.Text += " from " + event.Text
				}
			}
		}
	}
	switch f.violation.Kind {
	case checker.Unread:
	case checker.Stuck:
		for _, w := range append(f.others, f.waiter) {
			add(w.instance, report.Blocks, w.op.Pos, w.op.Text)
		}
	default:
		add(f.instance, report.Panics, f.op.Pos, f.op.Text)
	}
	return steps
}

// detail returns the automata of a run, and moves the goroutines to their states there.
func (v *verifier) detail(r *run, goroutines []report.Goroutine) *report.Detail {
	model, images, _ := checker.Unfold(r.model.System, v.MaxStates)
	for i := range goroutines {
		goroutines[i].State = images[goroutines[i].State]
	}
	return &report.Detail{Model: model, StableFrom: -1}
}
