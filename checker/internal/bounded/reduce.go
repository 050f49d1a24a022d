package bounded

// This file is the partial-order reduction.
//
// On point-to-point queues, a move of one machine never disables a move of
// another, and the two commute. A machine is settled if no other can enable one
// more of its moves either. Moving just one settled machine then loses no run:
// each has, up to the order of independent moves, an extension that is kept.
//
// So whatever can eventually happen still can, and a fault that no later move
// repairs is still reached. Three rules keep the other faults too:
//
//   - A machine in a state that can both receive and do something else is not
//     moved alone, since leaving that state would end its wait.
//   - Nor is one with a move that the caller has marked Visible.
//   - Every cycle has a configuration from which all machines move. Otherwise
//     two machines that loop for ever would hide a third.

import (
	"context"

	"github.com/chanvet/chanvet/checker/internal/graph"
	"github.com/chanvet/chanvet/checker/internal/protocol"
)

func (e *explorer) exploreReduced(ctx context.Context) error {
	var found successors
	e.cycles = make([]*graph.Components, len(e.Machines))
	for node := int32(0); int(node) < e.Len(); node++ {
		e.at.Load(node)
		found.reset()
		e.edges = e.edges[:0]
		chosen := e.choose()
		if chosen != protocol.None {
			e.step(chosen, &found)
			e.number(&found, 0, len(found.labels))
		}
		if chosen == protocol.None || e.mayCloseCycle(chosen) {
			e.stepExcept(chosen, &found)
			e.number(&found, len(e.edges), len(found.labels))
		}
		e.Graph.SetEdges(node, e.edges)
		if err := e.check(ctx, node); err != nil {
			return err
		}
	}
	return nil
}

// choose returns the machine with the fewest moves that may move alone, or None.
func (e *explorer) choose() int32 {
	chosen, fewest := protocol.None, 0
	for machine := range int32(len(e.Machines)) {
		if moves := e.movesAlone(machine); moves > 0 && (chosen == protocol.None || moves < fewest) {
			if chosen, fewest = machine, moves; moves == 1 {
				break
			}
		}
	}
	return chosen
}

// movesAlone returns how many moves the machine has, or 0 if it may not move alone.
func (e *explorer) movesAlone(machine int32) int {
	state := e.at.State(machine)
	if state.Has(protocol.Receive) && !state.Only(protocol.Receive) {
		return 0
	}
	moves := 0
	for _, move := range state.Moves {
		if e.at.Allows(move.Action) {
			if e.options.Visible[move.Action] {
				return 0
			}
			moves++
		} else if e.Actions[move.Action].Kind == protocol.Send || e.at.Empty(e.queueOf[move.Action]) {
			return 0
		}
	}
	return moves
}

// mayCloseCycle looks at the edges of the machine. Every cycle has an edge that
// does not lead to a higher node, and that edge lies on a cycle of its machine.
func (e *explorer) mayCloseCycle(machine int32) bool {
	for _, edge := range e.edges {
		if edge.To > e.at.Node {
			continue
		}
		if e.cycles[machine] == nil {
			e.cycles[machine] = e.Machines[machine].Graph().Components(nil)
		}
		if cycleOf := e.cycles[machine].Of; cycleOf[e.Config(edge.To).Local(machine)] == cycleOf[e.at.Local(machine)] {
			return true
		}
	}
	return false
}
