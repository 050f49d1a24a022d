package automata

import (
	"fmt"
	"slices"
	"strings"
)

// This file turns the transitions of a state into the options of a Promela if.

// A condition is a Promela expression that can be an operand of && and ||.
// Constants are folded, so that a plain system gives a plain text.
type condition string

const (
	always condition = "true"
	never  condition = "false"
)

func allOf(terms ...condition) condition { return connect(terms, " && ", always, never) }
func anyOf(terms ...condition) condition { return connect(terms, " || ", never, always) }

func connect(terms []condition, operator string, neutral, decisive condition) condition {
	var kept []string
	for _, term := range terms {
		if term == decisive {
			return decisive
		} else if term != neutral {
			kept = append(kept, string(term))
		}
	}
	switch len(kept) {
	case 0:
		return neutral
	case 1:
		return condition(kept[0])
	}
	return condition("(" + strings.Join(kept, operator) + ")")
}

func not(c condition) condition {
	switch c {
	case always:
		return never
	case never:
		return always
	}
	return "!(" + c + ")"
}

func (p *promela) holds(guards []Guard) condition {
	return allOf(convert(guardTerms(guards, p.variable), func(term string) condition { return condition(term) })...)
}

// enabled is the condition of a transition's guards and its trust.
func (p *promela) enabled(t *Transition) condition {
	if t.Trust == Sure {
		return p.holds(t.Guards)
	}
	return allOf(condition(strings.ToUpper(trustWords[t.Trust])), p.holds(t.Guards))
}

func (p *promela) closed(channel ChannelID) condition {
	if channel == NilChannel || !p.channels[channel].closable {
		return never
	}
	return condition(fmt.Sprint("closed_c", channel))
}

func (p *promela) length(channel ChannelID, relation string, n int) condition {
	return condition(fmt.Sprintf("len(%s) %s %d", p.channel(channel), relation, n))
}

// succeeds is the condition under which a channel action goes through without
// a partner.
func (p *promela) succeeds(t *Transition) condition {
	if t.Channel == NilChannel {
		return never
	}
	closed, buffered := p.closed(t.Channel), !p.isRendezvous(t)
	switch {
	case t.Action == Close:
		return not(closed)
	case t.Action == ReceiveClosed && buffered:
		return allOf(closed, p.length(t.Channel, "==", 0))
	case t.Action != Send && t.Action != Receive:
		return closed
	case !buffered:
		return never
	case t.Action == Send:
		return allOf(not(closed), p.length(t.Channel, "<", min(p.Channels[t.Channel].Capacity, maxPromelaBuffer)))
	case t.Message == AnyMessage:
		return p.length(t.Channel, ">", 0)
	}
	return condition(p.channel(t.Channel) + "?[" + p.message(t.Message) + "]")
}

// panics is the condition under which a channel action panics, recovered or not.
func (p *promela) panics(t *Transition) condition {
	switch {
	case t.Action == Close && t.Channel == NilChannel:
		return always
	case t.Action == Close || t.Action == Send:
		return p.closed(t.Channel)
	}
	return never
}

// aftermath returns the statements that go with any transition that has a target.
func (p *promela) aftermath(t *Transition) []string {
	statements := updateTerms(t.Updates, p.variable)
	if p.idles(t.To) {
		statements = append(statements, fmt.Sprintf("running_p%d--", p.States[t.To].Machine))
	}
	return statements
}

// A choice collects the options of one state.
type choice struct {
	*promela
	state   StateID
	options []string
}

func (p *promela) options(id StateID) []string {
	c := &choice{promela: p, state: id}
	state := &p.States[id]
	for i := range state.Transitions {
		c.addTransition(&state.Transitions[i])
	}
	if len(state.Excused) > 0 && !state.Final {
		c.addFault("stuck", allOf("timeout", not(p.holds(state.Excused))))
	}
	return c.options
}

// some is the condition that the guards of a transition of the state hold, and
// also the condition that is given for it.
func (c *choice) some(given func(*Transition) condition) condition {
	return anyOf(convert(c.States[c.state].Transitions, func(t Transition) condition {
		return allOf(given(&t), c.holds(t.Guards))
	})...)
}

// has is the condition that the state has an action, on the channel if it uses one.
func (c *choice) has(action Action, channel ChannelID) condition {
	return c.some(func(t *Transition) condition {
		if t.Action == action && (!t.UsesChannel() || t.Channel == channel) {
			return always
		}
		return never
	})
}

// add adds an option that runs statements in one step and then follows t.
func (c *choice) add(when condition, statements []string, t *Transition) {
	if when == never {
		return
	}
	if len(statements) == 0 && t.To == c.state {
		when = allOf(when, "_pid >= 0") // SPIN refuses a loop on a constant
	}
	if when != always {
		statements = slices.Insert(statements, 0, string(when))
	}
	var option string
	switch len(statements) {
	case 0:
		option = "skip"
	case 1:
		option = statements[0]
	default:
		option = "atomic { " + strings.Join(statements, "; ") + " }"
	}
	if t != nil {
		option += "; goto " + c.label(t.To) + comment(siteText(t.Site))
	}
	c.options = append(c.options, option)
}

func (c *choice) addHalt(when condition, statements ...string) {
	c.add(when, append(statements, "halted = true"), nil)
}

func (c *choice) addFault(kind string, when condition) {
	if flag := fmt.Sprintf("%s_s%d", kind, c.state); when != never {
		c.faults = append(c.faults, flag)
		c.addHalt(when, flag+" = true", "assert(!"+flag+")")
	}
}

func (c *choice) addTransition(t *Transition) {
	switch enabled := c.enabled(t); t.Action {
	case Internal:
		c.add(enabled, c.aftermath(t), t)
	case Exit, Cutoff:
		c.addHalt(enabled)
	case Default:
		ready := c.some(func(t *Transition) condition {
			if !t.UsesChannel() || t.Trust != Sure {
				return never
			}
			return anyOf(c.succeeds(t), c.panics(t))
		})
		c.add(allOf(enabled, not(ready)), c.aftermath(t), t)
	case Spawn:
		c.addSpawn(t, enabled)
	default:
		c.addChannelAction(t, enabled)
	}
}

func (c *choice) addSpawn(t *Transition, enabled condition) {
	machine := c.States[t.Child].Machine
	if t.Limit > 0 {
		atLimit := condition(fmt.Sprintf("running_p%d >= %d", machine, t.Limit))
		c.addHalt(allOf(enabled, atLimit))
		enabled = allOf(enabled, not(atLimit))
	}
	statements := c.aftermath(t)
	if !c.hasEnded(t.Child) {
		statements = append(statements, fmt.Sprintf(
			"starting_s%d++; running_p%d++", t.Child, machine), fmt.Sprintf(
			"if :: running_p%d > processes_p%[1]d -> processes_p%[1]d++; run %s(1) :: else fi", machine, c.process(machine)))
	}
	c.add(enabled, statements, t)
}

func (c *choice) addChannelAction(t *Transition, enabled condition) {
	switch faulty := allOf(enabled, c.panics(t)); {
	case t.Action == Close && t.Channel == NilChannel:
		c.addFault("nil_close", faulty)
	case t.Action == Close:
		c.addFault("double_close", allOf(faulty, not(c.has(CloseClosed, t.Channel))))
	case t.Action == Send:
		c.addFault("send_on_closed", allOf(faulty, not(c.has(SendClosed, t.Channel))))
	}
	if t.Channel == NilChannel {
		return
	}
	when, statements := allOf(enabled, c.succeeds(t)), c.aftermath(t)
	switch {
	case t.Action == Close:
		statements = append(statements, string(c.closed(t.Channel))+" = true")
	case t.Action != Send && t.Action != Receive:
	case c.isRendezvous(t):
		c.addRendezvous(t, allOf(enabled, not(c.closed(t.Channel))))
		return
	default:
		open := allOf(enabled, not(c.closed(t.Channel)))
		if t.Action == Send && c.Channels[t.Channel].Capacity > maxPromelaBuffer {
			c.addFault("overflow", allOf(open, c.length(t.Channel, "==", maxPromelaBuffer)))
		}
		if open == always {
			when = always // the operation itself waits
		}
		statements = slices.Insert(statements, 0, c.channel(t.Channel)+c.operation(t))
	}
	c.add(when, statements, t)
}

func (c *choice) operation(t *Transition) string {
	switch {
	case t.Action == Send:
		return "!" + c.message(t.Message)
	case t.Message == AnyMessage:
		return "?_"
	}
	return "?" + c.message(t.Message)
}

func (c *choice) addRendezvous(t *Transition, when condition) {
	use, polls := c.channels[t.Channel], c.has(Default, NilChannel)
	// offer returns the operation; deadEnd is the element for when it is disabled.
	offer := func(when condition, deadEnd int, polled, ticket string) string {
		text := c.channel(t.Channel)
		if use.guarded && when == always {
			text += "[0]"
		} else if use.guarded {
			text += fmt.Sprintf("[(%s -> 0 : %d)]", when, deadEnd)
		}
		text += c.operation(t)
		if use.polled {
			text += "," + polled
		}
		if use.tickets {
			text += "," + ticket
		}
		return text
	}
	if t.Action == Send {
		c.add(always, []string{offer(when, 1, "("+string(polls)+")", fmt.Sprint(c.tickets[t]))}, t)
		return
	}
	receive := func(when condition, polled string) {
		statements := []string{offer(when, 2, polled, "ticket")}
		if use.tickets {
			statements = append(statements, "update_for_sender()")
		}
		c.add(always, append(statements, c.aftermath(t)...), t)
	}
	if polls != always {
		receive(allOf(when, not(polls)), "_")
	}
	if polls != never {
		receive(allOf(when, polls), "false")
	}
}
