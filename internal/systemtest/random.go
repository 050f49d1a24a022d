package systemtest

import (
	"math/rand/v2"

	"github.com/chanvet/chanvet/automata"
)

// The variables of a random system. Only the first machine uses the last two,
// so its Independent states may.
const (
	sharedVariables                     = 2
	private         automata.VariableID = sharedVariables
	spawnCount                          = private + 1
)

type generator struct {
	*rand.Rand
	sys     *automata.System
	size    int  // states for each machine, of which the last has ended
	limited bool // spawns have limits; otherwise the first machine counts them
	trusts  []automata.Trust
}

// Random returns a small explicit system with finitely many configurations,
// whose Independent states keep their promise. It has no sites.
func Random(seed uint64) *automata.System {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), sys: &automata.System{Variables: make([]automata.Variable, spawnCount+1)}}
	g.size, g.limited = 3+g.IntN(4), g.oneIn(2)
	for trust := automata.Doubtful; trust <= automata.Rescue; trust++ {
		if g.oneIn(2) {
			g.trusts = append(g.trusts, trust)
		}
	}
	for range 1 + g.IntN(2) {
		g.sys.Channels = append(g.sys.Channels, automata.Channel{Capacity: max(0, g.IntN(4)-1)})
	}
	for i := range 2 + g.IntN(2) {
		g.sys.Machines = append(g.sys.Machines, automata.Machine{Start: automata.StateID(i * g.size), Spawned: i > 0 && g.oneIn(4)})
	}
	for machine := range automata.MachineID(len(g.sys.Machines)) {
		for range g.size - 1 {
			g.sys.States = append(g.sys.States, g.state(machine))
		}
		g.sys.States = append(g.sys.States, automata.State{Machine: machine, Final: true})
	}
	return g.sys
}

func (g *generator) oneIn(n int) bool { return g.IntN(n) == 0 }

// target mostly goes forwards, so that runs are long and yet come to rest.
func (g *generator) target(machine automata.MachineID, mayEnd bool) automata.StateID {
	first, choices := int(machine)*g.size, g.size
	if !mayEnd {
		choices--
	}
	if next := len(g.sys.States) + 1; g.oneIn(2) && next < first+choices {
		return automata.StateID(next)
	}
	return automata.StateID(first + g.IntN(choices))
}

func (g *generator) state(machine automata.MachineID) automata.State {
	state := automata.State{Machine: machine, Independent: g.oneIn(4), Final: g.oneIn(10)}
	if g.oneIn(8) {
		state.Excused = []automata.Guard{g.guard(g.shared())}
	}
	for range 1 + g.IntN(2) + g.IntN(4)/3 {
		var t automata.Transition
		if state.Independent {
			t = g.independent(machine)
		} else {
			t = g.transition(machine)
		}
		state.Transitions = append(state.Transitions, t)
	}
	return state
}

func (g *generator) shared() automata.VariableID { return automata.VariableID(g.IntN(sharedVariables)) }

func (g *generator) guard(variable automata.VariableID) automata.Guard {
	return automata.Guard{Variable: variable, Relation: automata.Relation(g.IntN(4)), Value: g.Int32N(2)}
}

// touch may give a transition a guard and an update that keeps the variable small.
func (g *generator) touch(t *automata.Transition, variable automata.VariableID) {
	if g.oneIn(5) {
		t.Guards = append(t.Guards, g.guard(variable))
	}
	switch g.IntN(10) {
	case 0, 1:
		t.Updates = append(t.Updates, automata.Update{Variable: variable, Value: g.Int32N(3) - 1})
	case 2:
		countUpToTwo(t, variable)
	}
}

func countUpToTwo(t *automata.Transition, variable automata.VariableID) {
	t.Guards = append(t.Guards, automata.Guard{Variable: variable, Relation: automata.AtMost, Value: 1})
	t.Updates = append(t.Updates, automata.Update{Variable: variable, Add: true, Value: 1})
}

func (g *generator) spawn(t *automata.Transition, machine automata.MachineID) {
	switch {
	case g.limited:
		t.Limit = 1 + g.IntN(2)
	case machine == 0:
		countUpToTwo(t, spawnCount)
	default:
		return
	}
	t.Action, t.Child = automata.Spawn, automata.StateID(g.size+g.IntN((len(g.sys.Machines)-1)*g.size))
}

func (g *generator) independent(machine automata.MachineID) automata.Transition {
	t := automata.Transition{To: g.target(machine, !g.limited)}
	if machine == 0 {
		if g.touch(&t, private); !g.limited && g.oneIn(2) {
			g.spawn(&t, machine)
		}
	}
	return t
}

// actionWeights has the odds of each action, in 100.
var actionWeights = [...]int{
	automata.Internal: 8, automata.Send: 27, automata.Receive: 29, automata.ReceiveClosed: 6, automata.Close: 6,
	automata.SendClosed: 3, automata.CloseClosed: 3, automata.Default: 9, automata.Spawn: 7, automata.Exit: 1, automata.Cutoff: 1,
}

func (g *generator) transition(machine automata.MachineID) automata.Transition {
	t := automata.Transition{To: g.target(machine, true), Channel: automata.ChannelID(g.IntN(len(g.sys.Channels)))}
	for roll := g.IntN(100); roll >= actionWeights[t.Action]; t.Action++ {
		roll -= actionWeights[t.Action]
	}
	if t.Action == automata.Spawn {
		t.Action = automata.Internal
		g.spawn(&t, machine)
	}
	if g.oneIn(25) {
		t.Channel = automata.NilChannel
	}
	if t.Message = automata.MessageID(g.IntN(2)); t.Action == automata.Receive && !g.oneIn(4) {
		t.Message = automata.AnyMessage
	}
	if len(g.trusts) > 0 && g.oneIn(3) {
		t.Trust = g.trusts[g.IntN(len(g.trusts))]
	}
	g.touch(&t, g.shared())
	return t
}
