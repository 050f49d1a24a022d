package checker_test

// This file applies the papers' definitions literally, with a fresh search for
// every "can eventually". It shares no code with the checker.

import (
	"fmt"
	"maps"
	"slices"

	"github.com/chanvet/chanvet/automata"
)

type literalAction struct {
	kind          automata.Action
	machine, peer automata.MachineID
	message       string
}

func (a literalAction) channel() automata.Ends {
	if a.kind == automata.Receive {
		return automata.Ends{Sender: a.peer, Receiver: a.machine}
	}
	return automata.Ends{Sender: a.machine, Receiver: a.peer}
}

func (a literalAction) partner() literalAction {
	return literalAction{automata.Send + automata.Receive - a.kind, a.peer, a.machine, a.message}
}

type literalEdge struct {
	action literalAction
	to     *literalConfig
}

type literalConfig struct {
	locals []automata.StateID
	queues map[automata.Ends][]literalAction // of sends; none is empty
	edges  []literalEdge
}

type literalSpace struct {
	system  *automata.System
	bound   int
	mailbox bool
	configs []*literalConfig
}

func (l *literalSpace) actionOf(machine automata.MachineID, t automata.Transition) literalAction {
	if t.Action == automata.Internal {
		return literalAction{machine: machine}
	}
	ends := l.system.Channels[t.Channel].Ends
	return literalAction{t.Action, machine, ends.Sender + ends.Receiver - machine, l.system.Messages[t.Message]}
}

func (l *literalSpace) queueOf(a literalAction) automata.Ends {
	if l.mailbox {
		return automata.Ends{Receiver: a.channel().Receiver}
	}
	return a.channel()
}

// exploreLiterally returns nil beyond the limit.
func exploreLiterally(system *automata.System, bound int, mailbox bool, limit int) *literalSpace {
	l := &literalSpace{system: system, bound: bound, mailbox: mailbox}
	seen := map[string]*literalConfig{}
	intern := func(c *literalConfig) *literalConfig {
		key := fmt.Sprint(c.locals, c.queues)
		if seen[key] == nil {
			seen[key] = c
			l.configs = append(l.configs, c)
		}
		return seen[key]
	}
	initial := &literalConfig{queues: map[automata.Ends][]literalAction{}}
	for _, machine := range system.Machines {
		initial.locals = append(initial.locals, machine.Start)
	}
	intern(initial)
	for i := 0; i < len(l.configs); i++ {
		if i == limit {
			return nil
		}
		from := l.configs[i]
		for machine, local := range from.locals {
			for _, t := range system.States[local].Transitions {
				action := l.actionOf(automata.MachineID(machine), t)
				for _, to := range l.fire(from, action, t.To) {
					if edge := (literalEdge{action, intern(to)}); !slices.Contains(from.edges, edge) {
						from.edges = append(from.edges, edge)
					}
				}
			}
		}
	}
	return l
}

func (l *literalSpace) fire(from *literalConfig, a literalAction, target automata.StateID) (results []*literalConfig) {
	to := &literalConfig{locals: slices.Clone(from.locals), queues: maps.Clone(from.queues)}
	to.locals[a.machine] = target
	name := l.queueOf(a)
	switch queue := from.queues[name]; {
	case a.kind == automata.Internal:
	case a.kind == automata.Send && l.bound == 0 && a.peer != a.machine:
		for _, t := range l.system.States[from.locals[a.peer]].Transitions {
			if l.actionOf(a.peer, t) == a.partner() {
				met := &literalConfig{locals: slices.Clone(to.locals), queues: to.queues}
				met.locals[a.peer] = t.To
				results = append(results, met)
			}
		}
		return results
	case a.kind == automata.Send && len(queue) < l.bound:
		to.queues[name] = append(slices.Clone(queue), a)
	case a.kind == automata.Receive && len(queue) > 0 && queue[0] == a.partner():
		to.queues[name] = queue[1:]
		if len(queue) == 1 {
			delete(to.queues, name)
		}
	default:
		return nil
	}
	return []*literalConfig{to}
}

func (c *literalConfig) enables(a literalAction) bool {
	return slices.ContainsFunc(c.edges, func(e literalEdge) bool { return e.action == a })
}

const nobody automata.MachineID = -2

// eventually reports whether a run in which a machine does not move leads to the goal.
func (l *literalSpace) eventually(from *literalConfig, without automata.MachineID, goal func(*literalConfig) bool) bool {
	reached, seen := []*literalConfig{from}, map[*literalConfig]bool{from: true}
	for i := 0; i < len(reached); i++ {
		if goal(reached[i]) {
			return true
		}
		for _, e := range reached[i].edges {
			meets := l.bound == 0 && e.action.kind == automata.Send && e.action.peer == without
			if e.action.machine != without && !meets && !seen[e.to] {
				seen[e.to] = true
				reached = append(reached, e.to)
			}
		}
	}
	return false
}

func (l *literalSpace) canFire(from *literalConfig, without automata.MachineID, wanted func(literalAction) bool) bool {
	return l.eventually(from, without, func(c *literalConfig) bool {
		return slices.ContainsFunc(c.edges, func(e literalEdge) bool { return wanted(e.action) })
	})
}

func sameAction(a literalAction) func(literalAction) bool {
	return func(b literalAction) bool { return a == b }
}

// violations returns the properties that fail, by the names of their findings.
func (l *literalSpace) violations() map[string]bool {
	fails := map[string]bool{}
	unless := func(property string, holds func() bool) { fails[property] = fails[property] || !holds() }
	for _, c := range l.configs {
		unless("stable", func() bool { return l.eventually(c, nobody, func(d *literalConfig) bool { return len(d.queues) == 0 }) })
		for name, queue := range c.queues {
			unless("eventual_reception", func() bool { return l.canFire(c, nobody, sameAction(queue[0].partner())) })
			unless("well_formed", func() bool {
				return l.eventually(c, nobody, func(d *literalConfig) bool { return d.queues[name] == nil })
			})
		}
		for id, local := range c.locals {
			p, state := automata.MachineID(id), l.system.States[local]
			unless("deadlock_free", func() bool { return len(c.edges) > 0 || state.Final })
			for _, t := range state.Transitions {
				a := l.actionOf(p, t)
				if a.kind == automata.Send {
					unless("exhaustive", func() bool { return l.canFire(c, p, sameAction(a)) })
				}
				if a.kind == automata.Receive && !state.Final {
					without := nobody
					if l.bound == 0 {
						without = p
					}
					unless("progress", func() bool {
						return l.canFire(c, without, func(b literalAction) bool {
							return b.machine == p && b.kind != automata.Send || l.bound == 0 && b.kind == automata.Send && b.peer == p
						})
					})
				}
				for _, u := range state.Transitions {
					l.checkChoice(c, a, l.actionOf(p, u), unless)
				}
			}
		}
	}
	fails["safe"] = fails["eventual_reception"] || fails["progress"]
	return fails
}

func (l *literalSpace) checkChoice(c *literalConfig, a, b literalAction, unless func(string, func() bool)) {
	for _, e := range c.edges {
		if e.action != a {
			continue
		}
		unless("obi", func() bool { return a.kind != automata.Send || b.kind != automata.Send || c.enables(b) })
		unless("ibi", func() bool { return a.kind != automata.Receive || a == b || !c.enables(b) })
		if a.kind == automata.Receive && b.kind == automata.Receive && a.peer != b.peer {
			unless("sibi", func() bool { return !c.enables(b) && !l.canFire(e.to, nobody, sameAction(b.partner())) })
			unless("cibi", func() bool {
				return !c.enables(b) && !unchainedRun(c, e.to, []literalAction{a}, b.partner(), map[string]bool{})
			})
		}
	}
}

// unchainedRun looks for a run from at to the send, which then depends on no
// action of the chain. Dependence is judged at the origin.
func unchainedRun(origin, at *literalConfig, chain []literalAction, send literalAction, seen map[string]bool) bool {
	texts := []string{fmt.Sprintf("%p", at)}
	for _, a := range chain {
		texts = append(texts, fmt.Sprint(a))
	}
	slices.Sort(texts)
	key := fmt.Sprint(texts)
	depends := func(b literalAction) bool {
		return slices.ContainsFunc(chain, func(a literalAction) bool {
			return a.machine == b.machine ||
				a.kind != automata.Internal && b.kind != automata.Internal && a.channel() == b.channel() && origin.queues[a.channel()] == nil
		})
	}
	if seen[key] || depends(send) {
		return false
	}
	seen[key] = true
	return slices.ContainsFunc(at.edges, func(e literalEdge) bool {
		longer := chain
		if depends(e.action) && !slices.Contains(chain, e.action) {
			longer = append(slices.Clone(chain), e.action)
		}
		return e.action == send || unchainedRun(origin, e.to, longer, send, seen)
	})
}

// replays reports whether the trace of a finding is a run.
func (l *literalSpace) replays(trace []string) bool {
	at := l.configs[:1]
	for _, step := range trace {
		var next []*literalConfig
		for _, c := range at {
			for _, e := range c.edges {
				if l.text(e.action) == step && !slices.Contains(next, e.to) {
					next = append(next, e.to)
				}
			}
		}
		at = next
	}
	return len(at) > 0
}

func (l *literalSpace) text(a literalAction) string {
	own, peer := l.system.Machines[a.machine].Name, l.system.Machines[a.peer].Name
	switch {
	case a.kind == automata.Internal:
		return own + ": tau"
	case a.kind == automata.Receive:
		return own + ": " + peer + "?" + a.message
	case l.bound == 0:
		return own + "->" + peer + ":" + a.message
	}
	return own + ": " + peer + "!" + a.message
}
