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

import "github.com/chanvet/chanvet/checker/internal/protocol"

func (e *explorer) expandReduced() {
	chosen, fewest := protocol.None, 0
	for machine := range int32(len(e.Machines)) {
		if moves := e.movesAlone(machine); moves > 0 && (chosen == protocol.None || moves < fewest) {
			if chosen, fewest = machine, moves; moves == 1 {
				break
			}
		}
	}
	if chosen != protocol.None {
		e.expand(chosen)
		if !e.mayCloseCycle(chosen) {
			return
		}
	}
	e.expandExcept(chosen)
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
	cycleOf := e.cycles[machine].Of
	for _, edge := range e.edges {
		if edge.To <= e.at.Node && cycleOf[e.Config(edge.To).Local(machine)] == cycleOf[e.at.Local(machine)] {
			return true
		}
	}
	return false
}
