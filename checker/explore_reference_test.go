package checker_test

import (
	"fmt"
	"slices"

	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/checker"
)

// This file is a naive second reading of the semantics. It shares no code with
// the checker, gives instances identities, and reduces nothing.

type naiveConfig struct {
	states []automata.StateID // by instance
	values []int32
	queues [][]automata.MessageID
	closed []bool
}

type naiveMove struct {
	instance, peer int
	taken, met     automata.Transition
	stops          bool // it exits, cuts off or panics
	cutsOff        bool
	unparked       bool                    // a rendezvous at which neither side would wait
	panics         []checker.ViolationKind // none or one
}

// within reports whether both sides of a move have one of the trusts.
func (m naiveMove) within(trusts ...automata.Trust) bool {
	return slices.Contains(trusts, m.taken.Trust) && slices.Contains(trusts, m.met.Trust)
}

func (m naiveMove) convicts() bool {
	return !m.unparked && m.within(automata.Sure, automata.Optional, automata.Hazard)
}
func (m naiveMove) settles() bool { return m.within(automata.Sure, automata.Doubtful) }
func (m naiveMove) explored() bool {
	return m.taken.Trust != automata.Rescue && m.met.Trust != automata.Rescue
}
func (m naiveMove) rescues() bool {
	return m.taken.Trust != automata.Hazard && m.met.Trust != automata.Hazard
}

type naiveSystem struct{ *automata.System }

func (s naiveSystem) start() naiveConfig {
	c := naiveConfig{
		values: make([]int32, len(s.Variables)),
		queues: make([][]automata.MessageID, len(s.Channels)), closed: make([]bool, len(s.Channels)),
	}
	for _, machine := range s.Machines {
		if !machine.Spawned {
			c.states = append(c.states, machine.Start)
		}
	}
	return c
}

func (s naiveSystem) ended(id automata.StateID) bool {
	return s.States[id].Final && len(s.States[id].Transitions) == 0
}

func (c naiveConfig) allows(guards []automata.Guard) bool {
	return !slices.ContainsFunc(guards, func(g automata.Guard) bool { return !g.Holds(c.values[g.Variable]) })
}

func (s naiveSystem) enabled(c naiveConfig, instance int) []automata.Transition {
	return slices.DeleteFunc(slices.Clone(s.States[c.states[instance]].Transitions), func(t automata.Transition) bool {
		return !c.allows(t.Guards)
	})
}

func (s naiveSystem) offers(c naiveConfig, instance int, action automata.Action, channel automata.ChannelID) bool {
	return slices.ContainsFunc(s.enabled(c, instance), func(t automata.Transition) bool {
		return t.Action == action && (action == automata.Default || t.Channel == channel)
	})
}

// ready reports whether a channel action can go ahead, or panic, on its own.
func (s naiveSystem) ready(c naiveConfig, t automata.Transition) bool {
	if t.Channel == automata.NilChannel {
		return t.Action == automata.Close
	}
	queue, closed := c.queues[t.Channel], c.closed[t.Channel]
	switch t.Action {
	case automata.Send:
		return closed || len(queue) < s.Channels[t.Channel].Capacity
	case automata.Receive:
		return len(queue) > 0 && (t.Message == automata.AnyMessage || t.Message == queue[0])
	case automata.ReceiveClosed:
		return closed && len(queue) == 0
	}
	return closed || t.Action == automata.Close
}

func (s naiveSystem) moves(c naiveConfig) (moves []naiveMove) {
	for i := range c.states {
		for _, t := range s.enabled(c, i) {
			if t.UsesChannel() && !s.ready(c, t) {
				moves = append(moves, s.meetings(c, i, t)...)
			} else if m, ok := s.alone(c, i, t); ok {
				moves = append(moves, m)
			}
		}
	}
	return moves
}

func (s naiveSystem) alone(c naiveConfig, i int, t automata.Transition) (m naiveMove, ok bool) {
	m, ok = naiveMove{instance: i, peer: -1, taken: t}, true
	switch {
	case t.Action == automata.Default:
		ok = !slices.ContainsFunc(s.enabled(c, i), func(t automata.Transition) bool {
			return t.UsesChannel() && t.Trust == automata.Sure && s.ready(c, t)
		})
	case t.Action == automata.Spawn:
		running := slices.DeleteFunc(slices.Clone(c.states), func(id automata.StateID) bool {
			return s.ended(id) || s.States[id].Machine != s.States[t.Child].Machine
		})
		m.cutsOff = t.Limit > 0 && len(running) >= t.Limit
	case t.Action == automata.Receive:
		m.taken.Message = c.queues[t.Channel][0]
	case t.Action == automata.Close && t.Channel == automata.NilChannel:
		m.panics = append(m.panics, checker.NilClose)
	case t.Action == automata.Close && c.closed[t.Channel]:
		m.panics, ok = append(m.panics, checker.DoubleClose), !s.offers(c, i, automata.CloseClosed, t.Channel)
	case t.Action == automata.Send && c.closed[t.Channel]:
		m.panics, ok = append(m.panics, checker.SendOnClosed), !s.offers(c, i, automata.SendClosed, t.Channel)
	}
	m.cutsOff = m.cutsOff || t.Action == automata.Cutoff
	m.stops = m.cutsOff || t.Action == automata.Exit || m.panics != nil
	return m, ok
}

// parks reports whether an instance has neither a default nor anything else to do.
func (s naiveSystem) parks(c naiveConfig, i int) bool {
	return !slices.ContainsFunc(s.enabled(c, i), func(t automata.Transition) bool {
		signalled := t.Action == automata.Internal && len(t.Guards) > 0 && len(t.Updates) == 0
		return t.Action == automata.Default || t.Trust == automata.Sure && (signalled || t.UsesChannel() && s.ready(c, t))
	})
}

func (s naiveSystem) meetings(c naiveConfig, sender int, send automata.Transition) (moves []naiveMove) {
	if send.Action != automata.Send || send.Channel == automata.NilChannel || s.Channels[send.Channel].Capacity > 0 {
		return nil
	}
	for receiver := range c.states {
		if receiver == sender || s.offers(c, sender, automata.Default, 0) && s.offers(c, receiver, automata.Default, 0) {
			continue
		}
		for _, t := range s.enabled(c, receiver) {
			if t.Action == automata.Receive && t.Channel == send.Channel && (t.Message == automata.AnyMessage || t.Message == send.Message) {
				t.Message = send.Message
				moves = append(moves, naiveMove{instance: sender, peer: receiver, taken: send, met: t, unparked: !s.parks(c, sender) && !s.parks(c, receiver)})
			}
		}
	}
	return moves
}

// apply makes a move. With reuse, a child takes the number of an instance that has ended.
func (s naiveSystem) apply(c naiveConfig, m naiveMove, reuse bool) naiveConfig {
	c = naiveConfig{slices.Clone(c.states), slices.Clone(c.values), slices.Clone(c.queues), slices.Clone(c.closed)}
	t := m.taken
	for _, update := range slices.Concat(t.Updates, m.met.Updates) {
		if !update.Add {
			c.values[update.Variable] = 0
		}
		c.values[update.Variable] += update.Value
	}
	c.states[m.instance] = t.To
	switch free := slices.IndexFunc(c.states, s.ended); {
	case m.peer >= 0:
		c.states[m.peer] = m.met.To
	case t.Action == automata.Send:
		c.queues[t.Channel] = append(slices.Clip(c.queues[t.Channel]), t.Message)
	case t.Action == automata.Receive:
		c.queues[t.Channel] = c.queues[t.Channel][1:]
	case t.Action == automata.Close:
		c.closed[t.Channel] = true
	case t.Action == automata.Spawn && reuse && free >= 0:
		c.states[free] = t.Child
	case t.Action == automata.Spawn:
		c.states = append(c.states, t.Child)
	}
	return c
}

type naiveNode struct {
	naiveConfig
	anonymous string // the configuration without identities
	moves     []naiveMove
	next      []*naiveNode // by move; nil if it stops
}

// graph returns the first node of all that follow from c, or nil if they are too many.
func (s naiveSystem) graph(c naiveConfig) *naiveNode {
	const maxNodes = 250
	nodes := []*naiveNode{{naiveConfig: c}}
	known := map[string]*naiveNode{fmt.Sprint(c): nodes[0]}
	for i := 0; i < len(nodes); i++ {
		if len(nodes) > maxNodes {
			return nil
		}
		n := nodes[i]
		running := slices.DeleteFunc(slices.Sorted(slices.Values(n.states)), s.ended)
		n.anonymous, n.moves = fmt.Sprint(running, n.values, n.queues, n.closed), s.moves(n.naiveConfig)
		n.next = make([]*naiveNode, len(n.moves))
		for j, m := range n.moves {
			if m.stops {
				continue
			}
			next := s.apply(n.naiveConfig, m, true)
			key := fmt.Sprint(next)
			if known[key] == nil {
				known[key] = &naiveNode{naiveConfig: next}
				nodes = append(nodes, known[key])
			}
			n.next[j] = known[key]
		}
	}
	return nodes[0]
}

// reach returns the distances of the nodes that the chosen moves lead to.
func (n *naiveNode) reach(chosen func(naiveMove) bool) map[*naiveNode]int {
	distances := map[*naiveNode]int{n: 0}
	for queue := []*naiveNode{n}; len(queue) > 0; queue = queue[1:] {
		for i, next := range queue[0].next {
			if _, seen := distances[next]; next != nil && !seen && chosen(queue[0].moves[i]) {
				distances[next], queue = distances[queue[0]]+1, append(queue, next)
			}
		}
	}
	return distances
}

// can reports whether the chosen moves lead to a chosen one that is wanted.
func (n *naiveNode) can(chosen, wanted func(naiveMove) bool) bool {
	for later := range n.reach(chosen) {
		if slices.ContainsFunc(later.moves, func(m naiveMove) bool { return chosen(m) && wanted(m) }) {
			return true
		}
	}
	return false
}

// rests reports whether the node can always come back, but for identities.
func (n *naiveNode) rests() bool {
	for later := range n.reach(naiveMove.settles) {
		back := false
		for again := range later.reach(naiveMove.settles) {
			back = back || again.anonymous == n.anonymous
		}
		if !back {
			return false
		}
	}
	return true
}

func (n *naiveNode) neverServed(serves func(naiveMove) bool) bool {
	return !slices.ContainsFunc(n.moves, func(m naiveMove) bool { return m.rescues() && serves(m) }) &&
		!n.can(naiveMove.settles, func(m naiveMove) bool { return m.stops }) && !n.can(naiveMove.rescues, serves)
}

func (n *naiveNode) unread(channel automata.ChannelID) bool {
	return len(n.queues[channel]) > 0 &&
		n.neverServed(func(m naiveMove) bool { return m.taken.Action == automata.Receive && m.taken.Channel == channel })
}

// stuck reports whether an instance never moves, and is not excused here if
// this is a rest, or else is not excused throughout any rest that follows.
func (s naiveSystem) stuck(n *naiveNode, instance int) bool {
	state := s.States[n.states[instance]]
	if state.Final || !n.neverServed(func(m naiveMove) bool { return m.instance == instance || m.peer == instance }) {
		return false
	}
	if len(state.Excused) == 0 {
		return true
	}
	if n.rests() {
		return !n.allows(state.Excused)
	}
	for later := range n.reach(naiveMove.settles) {
		excused := true
		for member := range later.reach(naiveMove.settles) {
			excused = excused && member.allows(state.Excused)
		}
		if excused {
			return false
		}
	}
	return true
}

// A faultName is a kind of violation with its state or, for Unread, its channel.
type faultName struct {
	Kind checker.ViolationKind
	At   int32
}

// A summary is what all searches of a system must agree on.
type summary struct {
	Certain  map[faultName]bool
	CutOff   bool
	Peak     []int
	HeldBack []bool
}

// judge returns the summary of a graph, and the length of the shortest
// convicting run to each panic and to each rest with a fault.
func (s naiveSystem) judge(first *naiveNode) (summary, map[faultName]int) {
	sum := summary{Certain: map[faultName]bool{}, Peak: make([]int, len(s.Channels)), HeldBack: make([]bool, len(s.Channels))}
	shortest, convicted := map[faultName]int{}, first.reach(naiveMove.convicts)
	for n := range first.reach(naiveMove.explored) {
		distance, certain := convicted[n]
		note := func(name faultName, certain, final bool) {
			sum.Certain[name] = sum.Certain[name] || certain
			if best, known := shortest[name]; certain && final && (!known || distance < best) {
				shortest[name] = distance
			}
		}
		for _, m := range n.moves {
			sum.CutOff = sum.CutOff || m.explored() && m.cutsOff
			if m.explored() && m.panics != nil {
				note(faultName{m.panics[0], int32(n.states[m.instance])}, certain && m.convicts(), true)
			}
		}
		for i, state := range n.states {
			if s.stuck(n, i) {
				note(faultName{checker.Stuck, int32(state)}, certain, n.rests())
			}
			for _, t := range s.enabled(n.naiveConfig, i) {
				if t.Action == automata.Send && t.Trust != automata.Rescue && t.Channel != automata.NilChannel &&
					s.Channels[t.Channel].Capacity > 0 && !s.ready(n.naiveConfig, t) {
					sum.HeldBack[t.Channel] = true
				}
			}
		}
		for channel, queue := range n.queues {
			if sum.Peak[channel] = max(sum.Peak[channel], len(queue)); n.unread(automata.ChannelID(channel)) {
				note(faultName{checker.Unread, int32(channel)}, certain, n.rests())
			}
		}
	}
	return sum, shortest
}
