package verify

import (
	"cmp"
	"fmt"
	"go/token"
	"slices"

	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/checker"
	"github.com/chanvet/chanvet/extract"
	"github.com/chanvet/chanvet/internal/report"
)

// A fault is a violation that the reporting policy accepts.
type fault struct {
	run       *run
	violation *checker.Violation
	subject   *extract.Subject
	category  report.Category
	waiter             // the root cause
	others    []waiter // what else is stuck then

	explanation
}

// A waiter is a goroutine of a witness at its last operation.
type waiter struct {
	instance int
	state    automata.StateID
	op       extract.Operation
}

func (f *fault) sameOperation(other *fault) bool { return f.op.Pos == other.op.Pos }

var (
	blockedCategories = map[extract.OperationKind]report.Category{
		extract.Send: report.BlockedSend, extract.Receive: report.BlockedRecv, extract.Select: report.BlockedSelect,
		extract.Wait: report.BlockedWait, extract.Lock: report.BlockedLock,
	}
	panicCategories = map[checker.ViolationKind]report.Category{
		checker.SendOnClosed: report.ClosedSend, checker.DoubleClose: report.DoubleClose, checker.NilClose: report.NilClose,
	}
)

// faults returns the violations of a run that concern its subject. If others
// concern it but cannot be reported, it also says why they leave it in doubt.
func (r *run) faults() (faults []*fault, doubt string) {
	for i := range r.Violations {
		violation := &r.Violations[i]
		if violation.Kind == checker.Unread {
			faults = append(faults, r.unread(violation)...)
			continue
		}
		op, ok := r.model.Operation(violation.Site)
		if whole, found := r.model.Operation(r.model.System.States[violation.State].Site); found && whole.Kind == extract.Select {
			op.Pos = whole.Pos // as for a select that blocks
		}
		f := &fault{run: r, violation: violation, category: panicCategories[violation.Kind], waiter: waiter{violation.Instance, violation.State, op}}
		switch {
		case !ok:
		case !violation.Certain:
			if op.OnSubject && doubt == "" {
				doubt = fmt.Sprintf("whether the %s at line %d is safe depends on values or code that are not modelled", op.Text, violation.Site.Position.Line)
			}
		case violation.Kind == checker.Stuck && !f.findRootCause():
			if op.OnChannel && r.model.WaitsOnNil(violation.State) {
				doubt = cmp.Or(doubt, fmt.Sprintf("the %s at line %d waits on a nil channel", op.Text, violation.Site.Position.Line))
			}
		case violation.Kind != checker.Stuck && !op.OnSubject:
		case f.excuse() != "":
			doubt = cmp.Or(doubt, f.excuse())
		case !slices.ContainsFunc(faults, f.sameOperation):
			faults = append(faults, f)
		}
	}
	return faults, doubt
}

func (r *run) unread(violation *checker.Violation) []*fault {
	if !violation.Certain || !r.model.Channel(violation.Channel).Subject || r.root.Escape() != "" || r.root.Object {
		return nil
	}
	for _, step := range slices.Backward(violation.Witness) {
		if step.Transition.Action == automata.Send && step.Transition.Channel == violation.Channel {
			if op, ok := r.model.Operation(step.Transition.Site); ok && op.Kind == extract.Send {
				return []*fault{{run: r, violation: violation, category: report.UnreadMessage, waiter: waiter{step.Instance, step.From, op}}}
			}
			break
		}
	}
	return nil
}

// findRootCause picks, of the goroutines that are stuck together, one that is
// not merely waiting for another of them. It reports false if the subject has
// no part in it.
func (f *fault) findRootCause() bool {
	m := f.run.model
	var stuck []waiter
	for i, instance := range f.violation.Instances {
		if op, ok := m.Operation(m.System.States[instance.State].Site); ok && instance.Stuck && blockedCategories[op.Kind] != "" {
			stuck = append(stuck, waiter{i, instance.State, op})
		}
	}
	if !slices.ContainsFunc(stuck, func(w waiter) bool { return w.op.OnSubject || w.op.Kind == extract.Wait && f.concernsSubject(w) }) {
		return false
	}
	rank := func(w waiter) int {
		rank := w.priority()
		if slices.ContainsFunc(stuck, func(other waiter) bool { return other.op.Pos != w.op.Pos && m.CouldRelease(other.state, w.op) }) {
			rank += 10
		}
		return rank
	}
	// Where all wait to receive, the others are idle and the first goroutine hangs.
	hangs := func(w waiter) bool { return w.instance == 0 && !w.op.Sends }
	f.waiter = slices.MinFunc(stuck, func(a, b waiter) int {
		return cmp.Or(rank(a)-rank(b), compareBools(a.op.Remote != "", b.op.Remote != ""), compareBools(hangs(b), hangs(a)), int(a.op.Pos-b.op.Pos))
	})
	f.others = slices.DeleteFunc(stuck, func(w waiter) bool { return w.instance == f.instance })
	f.category = blockedCategories[f.op.Kind]
	return true
}

// concernsSubject reports whether the subject is why a wait cannot end: it is
// for a goroutine that idles or loops until it hears from the subject. A main
// that waits for such goroutines, and has not told any to stop, runs for ever on purpose.
func (f *fault) concernsSubject(w waiter) bool {
	m := f.run.model
	isDaemon := f.run.root.IsProgram() && w.instance == 0 && !slices.ContainsFunc(f.violation.Witness, func(step checker.Step) bool {
		return step.Transition.Action == automata.Close
	})
	return f.followsFailedAcquire() || !isDaemon && slices.ContainsFunc(f.violation.Instances, func(other checker.Instance) bool {
		return !other.Ended && !other.Stuck && m.ListensToSubject(other.State) && m.CouldRelease(other.State, w.op)
	})
}

// followsFailedAcquire reports whether a wait is stuck in a run in which an
// attempt to take the subject, a semaphore, was given up.
func (f *fault) followsFailedAcquire() bool {
	return slices.ContainsFunc(f.violation.Witness, func(step checker.Step) bool {
		op, ok := f.run.model.Operation(f.run.model.System.States[step.From].Site)
		return ok && op.OnSubject && op.Kind == extract.Wait && step.Transition.Action == automata.Internal
	})
}

// priority orders operations by how likely each is the one to mend.
func (w waiter) priority() int {
	switch {
	case w.op.Kind == extract.Send:
		return 0
	case w.op.Kind == extract.Select && w.op.Sends:
		return 1
	case w.op.Kind == extract.Receive || w.op.Kind == extract.Select:
		return 2
	}
	return 3
}

// excuse returns why a certain violation is still not reported, or "".
func (f *fault) excuse() string {
	r := f.run
	if r.scenario.ZeroCapacity && f.op.Kind != extract.Send {
		return "it is safe only if its capacity is not 0"
	}
	isNil := f.violation.Kind == checker.NilClose || f.violation.Kind == checker.Stuck && r.model.WaitsOnNil(f.state)
	if call, ok := r.model.Call(r.model.System.States[f.state].Machine); ok && isNil && call.Direct && !token.IsExported(call.Method) && !r.root.Unmade() {
		return fmt.Sprintf("it is safe only if %s is not called before the channel is made", call.Method)
	}
	if method := f.relaunchesPrivately(); method != "" {
		return fmt.Sprintf("it is safe only if %s is not called on an object that is running", method)
	}
	if r.root.IsFixture() {
		return "nothing outside the package's tests builds the object or receives from it"
	}
	if reason := f.excuseClose(); reason != "" {
		return reason
	}
	if r.mixesCapacities() {
		return fmt.Sprintf("it is safe only if a capacity of %d matches the constants beside it", r.askedCapacity())
	}
	for id := range r.HeldBack {
		id := automata.ChannelID(id)
		if r.HeldBack[id] && r.model.Channel(id).Fitted && f.fills(id) {
			return "it is safe only if its capacity fits the number of sends"
		}
		declared := r.model.Channel(id).Declared
		limited := slices.ContainsFunc(r.SizeLimits, func(n int) bool { return n > r.scenario.MaxCapacity && n <= declared+1 }) ||
			slices.ContainsFunc(r.Limits, func(n int) bool { return declared-1 <= n && n <= declared+1 })
		if r.HeldBack[id] && r.standsIn(id) && (limited || r.root.Test || r.scenario.MaxCapacity < r.telling()) && f.fills(id) {
			return fmt.Sprintf("it is safe only if %d slots are enough", declared)
		}
	}
	return ""
}

// relaunchesPrivately returns the unexported method with which a witness starts
// the faulty goroutine a second time, without a close in between, or "". The
// package's own calls of it follow an order that the client does not know.
func (f *fault) relaunchesPrivately() string {
	system, running := f.run.model.System, 0
	faulty := system.Machines[system.States[f.state].Machine].Name
	for _, instance := range f.violation.Instances {
		machine := system.States[instance.State].Machine
		switch call, ok := f.run.model.Call(machine); {
		case f.run.scenario.Careless:
		case ok && call.Direct && call.Stops:
			running = 0
		case ok && call.Direct || system.Machines[machine].Name != faulty:
		case running > 0 && call.Launches && !token.IsExported(call.Method):
			return call.Method
		default:
			running++
		}
	}
	return ""
}

// excuseClose returns why a panic on a closed channel is not the fault of the code that meets it, or "".
func (f *fault) excuseClose() string {
	m := f.run.model
	i := slices.IndexFunc(f.violation.Witness, func(step checker.Step) bool {
		return step.Transition.Action == automata.Close && step.Transition.Channel == f.violation.Channel
	})
	if i < 0 || f.violation.Kind == checker.Stuck {
		return ""
	}
	closing := f.violation.Witness[i]
	if f.op.Remote != "" && m.IsLibrarysOwn(closing.From) {
		return "when it is closed is up to another package"
	}
	if call, ok := m.Call(m.System.States[f.state].Machine); ok && closing.Instance == 0 && !token.IsExported(call.Method) {
		return fmt.Sprintf("it is safe only if %s is not called on a value that was built closed", call.Method)
	}
	return ""
}

// fills reports whether the witness fills a channel.
func (f *fault) fills(id automata.ChannelID) bool {
	held := 0
	for _, step := range f.violation.Witness {
		switch t := step.Transition; {
		case t.Channel != id:
		case t.Action == automata.Send:
			held++
		case t.Action == automata.Receive:
			held--
		}
		if held == f.run.model.System.Channels[id].Capacity {
			return true
		}
	}
	return false
}

// rootCauses drops the faults that are other faces of one that is kept, and
// sorts the rest by position.
func rootCauses(faults []*fault) []*fault {
	slices.SortStableFunc(faults, func(a, b *fault) int {
		return cmp.Or(a.priority()-b.priority(), compareBools(b.op.OnSubject, a.op.OnSubject), int(a.op.Pos-b.op.Pos))
	})
	var kept []*fault
	for _, f := range faults {
		if !slices.ContainsFunc(kept, f.followsFrom) {
			kept = append(kept, f)
		}
	}
	slices.SortStableFunc(kept, func(a, b *fault) int { return int(a.op.Pos - b.op.Pos) })
	return kept
}

func compareBools(a, b bool) int {
	if a == b {
		return 0
	} else if a {
		return 1
	}
	return -1
}

func (f *fault) followsFrom(kept *fault) bool {
	stuckWith := func(a, b *fault) bool {
		return slices.ContainsFunc(a.others, func(w waiter) bool { return w.op.Pos == b.op.Pos })
	}
	return f.sameOperation(kept) || stuckWith(kept, f) || stuckWith(f, kept) ||
		f.subject == kept.subject && f.category == kept.category && (f.cause == kept.cause || f.cause == kept.op.Pos)
}
