package verify

import (
	"cmp"
	"fmt"
	"math"
	"os" //DEBUG
	"slices"

	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/checker"
	"github.com/chanvet/chanvet/extract"
	"github.com/chanvet/chanvet/internal/report"
)

const (
	// stepsPerState relates the interpreter's budget to that of the search.
	stepsPerState = 16
	// searchesPerSubject is how many full budgets all the searches for one subject may use.
	searchesPerSubject = 3
	// smallCapacity stands in for larger constant capacities until one fills up.
	smallCapacity = 2
	// largestSize bounds the size at which a buffer is made to overflow.
	largestSize = 16
)

// widths are the rounds of slicing that are tried, as long as the budget lasts.
var widths = []int{1, 2, 6}

// A run is one search of one model.
type run struct {
	root     *extract.Root
	plan     *extract.Plan
	scenario extract.Scenario
	model    *extract.Model
	extract.Extent
	*checker.Result
}

func (v *verifier) explore(root *extract.Root, plan *extract.Plan, s extract.Scenario) *run {
	r := &run{root: root, plan: plan, scenario: s}
	for {
		states := max(1, min(v.MaxStates, v.fuel))
		s.MaxSteps = states * stepsPerState
		r.model = plan.Model(s)
		r.Result = checker.Explore(r.model.System, checker.Options{MaxStates: states, Unread: v.Strict})
		r.Extent = r.model.Extent()
		v.fuel -= 1 + max(r.States, r.Steps/stepsPerState)
		if os.Getenv("CVTRACE") != "" { //DEBUG
			fmt.Fprintf(os.Stderr, "run %s obj=%v partial=%v %+v -> states=%d local=%d complete=%v viol=%d %+v esc=%q\n", root.Name, root.Object, plan.Partial, s, r.States, len(r.model.System.States), r.Complete, len(r.Violations), r.Extent, root.Escape()) //DEBUG
			for _, x := range r.Violations {                                                                                                                                                                                                                     //DEBUG
				fmt.Fprintln(os.Stderr, "    ", x.Kind, x.Certain, x.Site) //DEBUG
			} //DEBUG
		} //DEBUG
		if !r.Outdated {
			v.met.record(r)
			return r
		}
		if v.fuel <= 0 {
			r.Result = &checker.Result{}
			return r
		}
	}
}

// check decides a subject from one root, in as wide a slice as the budget allows.
func (v *verifier) check(root *extract.Root) outcome {
	if !root.CanFail() && !root.OnlyObserved() {
		return unknown("it " + root.Escape())
	}
	var best outcome
	for _, rounds := range widths {
		plan := root.Plan(rounds)
		t := v.try(root, plan, extract.Scenario{})
		if !t.complete {
			if best.verdict == "" || len(t.faults) > 0 {
				return v.checkShortened(t)
			}
			break
		}
		if best = v.conclude(t); !plan.Partial || len(t.faults) > 0 {
			break
		}
	}
	return best
}

// A trial is the runs of one plan in all the scenarios that matter to it.
type trial struct {
	runs     []*run
	faults   []*fault
	doubt    string // why the runs prove nothing
	complete bool   // at least the smallest scenario was searched in full
}

// try runs the scenarios that vary a base one, until one shows a fault.
func (v *verifier) try(root *extract.Root, plan *extract.Plan, base extract.Scenario) *trial {
	t := &trial{}
	base.MaxCapacity = smallCapacity
	at := func(length, count int, change func(*extract.Scenario)) *run {
		s := base
		if s.Length, s.Count = length, count; change != nil {
			change(&s)
		}
		r := v.explore(root, plan, s)
		for needed := r.telling(); needed > s.MaxCapacity && r.fillsStandIn(); needed = r.telling() {
			s.MaxCapacity = needed
			if r = v.explore(root, plan, s); r.Complete {
				base.MaxCapacity = needed
			}
		}
		t.add(r)
		return r
	}
	if root.Object {
		base.Calls = 1
	}
	r := at(1, 1, nil)
	for _, calls := range []int{2, 3, 0} {
		if !root.Object || !r.Complete || calls != 2 && r.States > v.MaxStates/8 {
			break
		}
		if more := at(1, 1, func(s *extract.Scenario) { s.Calls = calls }); more.Complete || calls == 2 {
			r, base.Calls = more, calls
		} else {
			break
		}
	}
	t.complete = r.Complete
	for _, length := range []int{2, 3, 0} {
		if length == 0 {
			length = r.overflowingLength()
		}
		if !r.Complete || !r.Lengths || len(t.faults) > 0 && length > 2 || length <= r.scenario.Length || length > 2 && r.States > v.MaxStates/8 {
			break
		}
		r = at(length, length, nil)
	}
	if !t.complete || len(t.faults) > 0 {
		return t
	}
	if r.Counts {
		at(3, 1, nil)
		at(1, 2, nil)
	}
	if r.OpenCapacity {
		at(1, 1, func(s *extract.Scenario) { s.ZeroCapacity = true })
	}
	if v.Strict && r.Lengths {
		at(0, 1, nil)
		at(1, 0, nil)
	}
	if v.Strict && root.Object {
		at(1, 1, func(s *extract.Scenario) { s.Careless = true })
	}
	return t
}

func (t *trial) add(r *run) {
	t.runs = append(t.runs, r)
	faults, doubt := r.faults()
	for _, f := range faults {
		if !slices.ContainsFunc(t.faults, f.sameOperation) {
			t.faults = append(t.faults, f)
		}
	}
	if t.doubt == "" {
		t.doubt = doubt
	}
	if t.doubt == "" && r.CutOff && r.Cutoff != "" && !r.Routine {
		t.doubt = "a run meets " + r.Cutoff
	}
}

// standsIn reports whether a channel is smaller in the model than in the code.
func (r *run) standsIn(id automata.ChannelID) bool {
	return r.model.System.Channels[id].Capacity < r.model.Channel(id).Declared
}

func (r *run) fillsStandIn() bool {
	for id, full := range r.HeldBack {
		if full && r.standsIn(automata.ChannelID(id)) {
			return true
		}
	}
	return false
}

// telling returns a capacity that constant loops alone cannot fill. What
// overflows it comes from something unbounded, and would overflow any other.
func (r *run) telling() int {
	senders := 1
	for id := range r.HeldBack {
		if id := automata.ChannelID(id); r.HeldBack[id] && r.standsIn(id) {
			senders = max(senders, r.model.Channel(id).Senders)
		}
	}
	for _, bound := range r.Loops {
		senders = min(senders*bound, 1<<30)
	}
	return senders
}

// overflowingLength returns a size that is too large for every constant buffer.
func (r *run) overflowingLength() int {
	length := 0
	for id, c := range r.model.System.Channels {
		if described := r.model.Channel(automata.ChannelID(id)); described.Constant && described.Senders > 0 && c.Capacity+2 <= largestSize {
			length = max(length, c.Capacity+2)
		}
	}
	return length
}

// checkShortened tries a plan that was over budget with its long loops shortened.
// That can break a relation between two constants, so a fault counts only if
// one constant was changed, and it shows for two replacements.
func (v *verifier) checkShortened(t *trial) outcome {
	first := t.runs[0]
	var long []int
	for r := first; len(t.faults) == 0; {
		more := slices.DeleteFunc(slices.Compact(slices.Clone(r.Loops)), func(n int) bool { return n <= 4 || slices.Contains(long, n) })
		if len(more) == 0 || len(long) > 4 {
			break
		}
		long = append(long, more...)
		short := v.try(first.root, first.plan, extract.Scenario{Shortened: long, Short: 2})
		if r = short.runs[0]; !short.complete || slices.ContainsFunc(r.Loops, func(n int) bool { return n > 4 }) {
			continue
		}
		if len(short.faults) > 0 {
			longer := v.try(first.root, first.plan, extract.Scenario{Shortened: long, Short: 3})
			short.doubt = "a fault shows when its long loops are shortened"
			short.faults = slices.DeleteFunc(short.faults, func(f *fault) bool {
				return len(long) > 1 || f.run.fillsStandIn() || !slices.ContainsFunc(longer.faults, f.sameOperation)
			})
		}
		t = short
		break
	}
	return v.conclude(t)
}

func (v *verifier) conclude(t *trial) outcome {
	first := t.runs[0]
	o := outcome{verdict: report.Unknown, faults: t.faults, shown: first}
	switch {
	case len(t.faults) > 0:
		o.verdict, o.shown = report.Faulty, t.faults[0].run
	case !t.complete:
		o.reason, o.overBudget = fmt.Sprintf("more than %d states", v.MaxStates), true
	case first.root.Escape() != "" && !v.needsNoHelp(first):
		o.reason = "it " + first.root.Escape()
	case t.doubt != "":
		o.reason = t.doubt
	case !slices.ContainsFunc(t.runs, (*run).hasSubject):
		o.reason = "no modelled run makes it"
	default:
		if o.verdict, o.reason = report.Bounded, t.bounds(); o.reason == "" {
			o.verdict = report.Safe
		}
	}
	return o
}

// needsNoHelp reports whether a channel that unseen code can only receive from
// is fine even if nothing ever does.
func (v *verifier) needsNoHelp(r *run) bool {
	if !r.root.OnlyObserved() {
		return false
	}
	t := v.try(r.root, r.plan, extract.Scenario{Unaided: true, Shortened: r.scenario.Shortened, Short: r.scenario.Short})
	return t.complete && len(t.faults) == 0 && t.doubt == ""
}

func (r *run) hasSubject() bool {
	for id := range r.model.System.Channels {
		if r.model.Channel(automata.ChannelID(id)).Subject {
			return true
		}
	}
	return false
}

// bounds says in which way the runs fall short of all behaviour, or is "".
func (t *trial) bounds() string {
	first, largest, calls := t.runs[0], 0, 0
	for _, r := range t.runs {
		if r.Complete {
			calls = max(calls, cmp.Or(r.scenario.Calls, math.MaxInt))
		}
		if r.Complete && r.Lengths {
			largest = max(largest, r.scenario.Length)
		}
	}
	switch {
	case first.plan.Partial:
		return "checked with the nearest channels and locks only"
	case first.root.Object && calls < math.MaxInt:
		return fmt.Sprintf("checked with up to %d method calls", calls)
	case first.root.Object:
		return "checked with up to two method calls at a time"
	case len(first.scenario.Shortened) > 0:
		return "checked with its long loops shortened"
	case largest > 0:
		return fmt.Sprintf("checked for sizes up to %d", largest)
	case first.CutOff:
		return "checked with a bound on " + first.Cutoff
	case first.fillsStandIn():
		return fmt.Sprintf("checked with buffers of up to %d", first.scenario.MaxCapacity)
	}
	return ""
}
