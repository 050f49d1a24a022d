package kmc

import (
	"context"
	"iter"
	"slices"

	"github.com/chanvet/chanvet/checker/internal/bounded"
	"github.com/chanvet/chanvet/checker/internal/budget"
	"github.com/chanvet/chanvet/checker/internal/protocol"
)

// choices lists where a bound could steer a choice. A directed protocol has no
// such place, and pays nothing for the properties in this file.
type choices struct {
	senders   []int32 // the machines with a state that sends on several channels
	receivers []int32 // those with a state that has a receive and a move on another channel
	rivals    []int32 // the sends that a state awaits beside a receive on another channel
	// visible are the actions that could hide a violation if they came earlier:
	// the rivals, and the receives that make room for a choice of sends.
	visible []bool
}

func findChoices(p *protocol.Protocol) *choices {
	found := &choices{visible: make([]bool, len(p.Actions))}
	contested := make([]bool, len(p.Channels))
	for id, machine := range p.Machines {
		var sends, receives bool
		for i := range machine.States {
			state := &machine.States[i]
			spreads, gathers := severalChannels(p, state, protocol.Send), severalChannels(p, state, protocol.Receive)
			sends = sends || spreads
			receives = receives || gathers || state.Has(protocol.Receive) && !state.Only(protocol.Receive)
			for _, move := range state.Moves {
				switch a := p.Actions[move.Action]; {
				case spreads && a.Kind == protocol.Send:
					contested[a.Channel] = true
				case gathers && a.Kind == protocol.Receive && a.Partner != protocol.None && !found.visible[a.Partner]:
					found.visible[a.Partner] = true
					found.rivals = append(found.rivals, a.Partner)
				}
			}
		}
		if sends {
			found.senders = append(found.senders, int32(id))
		}
		if receives {
			found.receivers = append(found.receivers, int32(id))
		}
	}
	for id, a := range p.Actions {
		if a.Kind == protocol.Receive && contested[a.Channel] {
			found.visible[id] = true
		}
	}
	return found
}

func severalChannels(p *protocol.Protocol, state *protocol.State, kind protocol.Kind) bool {
	channel := protocol.None
	for _, move := range state.Moves {
		if a := p.Actions[move.Action]; a.Kind == kind {
			if channel != protocol.None && channel != a.Channel {
				return true
			}
			channel = a.Channel
		}
	}
	return false
}

// findPair looks for a machine that can do an action of the kind, while another
// of its actions is wrong.
func findPair(s *bounded.Space, machines []int32, kind protocol.Kind, wrong func(c *bounded.Config, other int32) bool, format string) *protocol.Witness {
	if len(machines) == 0 {
		return nil
	}
	for c := range s.Configs() {
		for _, machine := range machines {
			moves := c.State(machine).Moves
			i := slices.IndexFunc(moves, func(m protocol.Move) bool { return s.Actions[m.Action].Kind == kind && c.Allows(m.Action) })
			if i < 0 {
				continue
			}
			for _, other := range moves {
				if other.Action != moves[i].Action && wrong(c, other.Action) {
					return protocol.Witnessf(s.Trace(c.Node), format, c.At(machine), s.Local(moves[i].Action), s.Local(other.Action))
				}
			}
		}
	}
	return nil
}

func (ch *choices) outputDependence(s *bounded.Space) *protocol.Witness {
	return findPair(s, ch.senders, protocol.Send, func(c *bounded.Config, other int32) bool {
		return s.Actions[other].Kind == protocol.Send && !c.Allows(other)
	}, "%s can do %s but not %s, whose queue is full")
}

const canDoBoth = "%s can do both %s and %s"

func (ch *choices) inputDependence(s *bounded.Space) *protocol.Witness {
	return findPair(s, ch.receivers, protocol.Receive, (*bounded.Config).Allows, canDoBoth)
}

// races returns the witnesses against SIBI and CIBI.
func (ch *choices) races(ctx context.Context, s *bounded.Space, limit budget.Budget) (strong, chained *protocol.Witness, err error) {
	if len(ch.rivals) == 0 {
		return nil, nil, nil
	}
	both := findPair(s, ch.receivers, protocol.Receive, func(c *bounded.Config, other int32) bool {
		return s.Actions[other].Kind == protocol.Receive && c.Allows(other)
	}, canDoBoth)
	if both != nil {
		return both, both, nil
	}
	for rivals := range slices.Chunk(ch.rivals, bounded.GoalsAtOnce) {
		goals := make([]bounded.Goal, len(rivals))
		for i := range goals {
			goals[i] = bounded.Goal{Actions: rivals[i : i+1], Without: protocol.None}
		}
		can, err := s.Reach(ctx, goals)
		if err != nil {
			return nil, nil, err
		}
		field := raceField{s, rivals, can}
		for first := range field.races() {
			if strong == nil {
				strong = field.witness(first, field.pathToRival(first), "later")
			}
			break
		}
		if chained, err = field.findUnchained(ctx, limit); chained != nil || err != nil {
			return strong, chained, err
		}
	}
	return strong, nil, nil
}

// A raceField is a space in which it is known where some rivals can still be sent.
type raceField struct {
	*bounded.Space
	rivals []int32
	can    []uint64 // by node: a bit for each rival
}

// A race is a receive after which a message that its state also accepts, from
// another sender, can still be sent.
type race struct {
	from, receive, to int32
	rival             int // an index into rivals
}

func (f raceField) canSend(node int32, rival int) bool { return f.can[node]>>rival&1 != 0 }

func (f raceField) races() iter.Seq[race] {
	return func(yield func(race) bool) {
		rivalOf := slices.Repeat([]int{-1}, len(f.Actions)) // by receive
		for i, send := range f.rivals {
			rivalOf[f.Actions[send].Partner] = i
		}
		for c := range f.Configs() {
			for _, edge := range f.Graph.Edges(c.Node) {
				taken := &f.Actions[edge.Label]
				if taken.Kind != protocol.Receive {
					continue
				}
				for _, move := range c.State(taken.Machine).Moves {
					rival := rivalOf[move.Action]
					if rival >= 0 && f.Actions[move.Action].Channel != taken.Channel && f.canSend(edge.To, rival) &&
						!yield(race{c.Node, edge.Label, edge.To, rival}) {
						return
					}
				}
			}
		}
	}
}

func (f raceField) pathToRival(r race) []int32 {
	paths := f.Graph.ShortestPaths(r.to, nil)
	node, _ := paths.Nearest(func(node int32) bool { return f.Fires(node, f.rivals[r.rival]) })
	var labels []int32
	for _, hop := range paths.To(node) {
		labels = append(labels, hop.Label)
	}
	return labels
}

func (f raceField) witness(r race, between []int32, how string) *protocol.Witness {
	rival := f.rivals[r.rival]
	return protocol.Witnessf(f.Trace(r.from, slices.Concat([]int32{r.receive}, between, []int32{rival})...),
		"%s does %s, and %s, which it accepts there too, can be sent %s",
		f.Config(r.from).At(f.Actions[r.receive].Machine), f.Local(r.receive), f.Interaction(rival), how)
}
