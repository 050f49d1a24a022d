package bounded

import (
	"fmt"

	"github.com/chanvet/chanvet/checker/internal/protocol"
)

// ByQueue returns for each queue its actions of one kind.
func (s *Space) ByQueue(kind protocol.Kind) [][]int32 {
	actions := make([][]int32, s.Queues())
	for id, action := range s.Actions {
		if action.Kind == kind {
			actions[s.queueOf[id]] = append(actions[s.queueOf[id]], int32(id))
		}
	}
	return actions
}

// Reception asks that the first message of each queue can be received.
func (s *Space) Reception() []Goal {
	var goals []Goal
	for id, receives := range s.ByQueue(protocol.Receive) {
		queue := int32(id)
		goals = append(goals, Goal{
			Actions: receives, Without: protocol.None,
			Needed:  func(c *Config) bool { return !c.Empty(queue) },
			Explain: func(c *Config) string { return c.unread(queue) },
		})
	}
	return goals
}

func (c *Config) unread(queue int32) string {
	send := c.space.Actions[c.Head(queue)]
	return fmt.Sprintf("%s can never receive %s from %s", c.At(send.Peer), send.Message, c.space.Machines[send.Machine].Name)
}

// Waiting says that a machine is stuck at its receives.
func (c *Config) Waiting(machine int32) string {
	return fmt.Sprintf("%s can never receive: it waits for %s", c.At(machine), c.space.Choices(c.State(machine)))
}

// WellFormedness asks that each queue can become empty.
func (s *Space) WellFormedness() []Goal {
	var goals []Goal
	for queue := range s.Queues() {
		goals = append(goals, Goal{
			Reached: func(c *Config) bool { return c.Empty(queue) }, Without: protocol.None,
			Explain: func(c *Config) string {
				return "the queue that holds " + s.Interaction(c.Head(queue)) + " can never be empty again"
			},
		})
	}
	return goals
}

// Meetings asks, at bound 0, that each send on offer can find its receiver
// while the sender waits.
func (s *Space) Meetings() []Goal {
	var goals []Goal
	for _, send := range s.Select(func(a protocol.Action) bool { return a.Kind == protocol.Send }) {
		sender := s.Actions[send].Machine
		goals = append(goals, Goal{
			Actions: []int32{send}, Without: sender,
			Needed: func(c *Config) bool { return c.State(sender).Offers(send) },
			Explain: func(c *Config) string {
				return fmt.Sprintf("%s offers %s, for which the receiver never gets ready", c.At(sender), s.Local(send))
			},
		})
	}
	return goals
}

// Doomed looks for a fault that no larger bound can repair: a message that is
// never received or, with waits, a machine that waits for ever. It finds those
// in which machines wait only for each other, or no machine knows the message.
func (s *Space) Doomed(waits bool) *protocol.Witness {
	frozen := make([]bool, len(s.Machines))
	for c := range s.Configs() {
		c.freeze(frozen)
		for queue := range s.Queues() {
			if send := c.Head(queue); send != protocol.None && (frozen[s.Actions[send].Peer] || s.Actions[send].Partner == protocol.None) {
				return &protocol.Witness{Reason: c.unread(queue), Trace: s.Trace(c.Node)}
			}
		}
		for machine := range int32(len(frozen)) {
			if state := c.State(machine); waits && frozen[machine] && !state.Final && state.Has(protocol.Receive) {
				return &protocol.Witness{Reason: c.Waiting(machine), Trace: s.Trace(c.Node)}
			}
		}
	}
	return nil
}

// freeze finds the largest set of machines that can only receive, and only from
// an empty queue of a machine in the set or from behind a message they refuse.
func (c *Config) freeze(frozen []bool) {
	for machine := range frozen {
		frozen[machine] = c.State(int32(machine)).Only(protocol.Receive)
	}
	for thawed := true; thawed; {
		thawed = false
		for machine := range frozen {
			for _, move := range c.State(int32(machine)).Moves {
				if frozen[machine] && (c.Allows(move.Action) ||
					c.Empty(c.space.queueOf[move.Action]) && !frozen[c.space.Actions[move.Action].Peer]) {
					frozen[machine], thawed = false, true
				}
			}
		}
	}
}
