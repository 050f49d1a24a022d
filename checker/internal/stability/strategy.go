package stability

import (
	"slices"

	"github.com/chanvet/chanvet/checker/internal/graph"
	"github.com/chanvet/chanvet/checker/internal/protocol"
)

// LongestSends returns the most sends that one machine can make without
// receiving. Each send on a cycle counts once.
func LongestSends(p *protocol.Protocol) int {
	notReceive := func(_ int32, edge graph.Edge) bool { return p.Actions[edge.Label].Kind != protocol.Receive }
	longest := 0
	for i := range p.Machines {
		g := p.Machines[i].Graph()
		cycles := g.Components(notReceive)
		from := make([]int, cycles.Len())
		for id := range int32(cycles.Len()) {
			inside, onward := 0, 0
			for _, state := range cycles.Members(id) {
				for _, edge := range g.Edges(state) {
					sends := 0
					if p.Actions[edge.Label].Kind == protocol.Send {
						sends = 1
					}
					if cycles.Of[edge.To] == id {
						inside += sends
					} else if notReceive(state, edge) {
						onward = max(onward, sends+from[cycles.Of[edge.To]])
					}
				}
			}
			from[id] = inside + onward
		}
		longest = max(longest, slices.Max(from))
	}
	return longest
}

// MostIncoming returns the most send transitions that have the same receiver.
func MostIncoming(p *protocol.Protocol) int {
	incoming := make([]int, len(p.Machines))
	for _, machine := range p.Machines {
		for _, state := range machine.States {
			for _, move := range state.Moves {
				if action := p.Actions[move.Action]; action.Kind == protocol.Send {
					incoming[action.Peer]++
				}
			}
		}
	}
	return slices.Max(incoming)
}

// Guess follows the paper's search for the least bound, up to most, that is
// equivalent to the next, as if every later one then were too. It tries 0, then
// start, and goes on by steps of one or by bisection. It returns -1 for none.
func Guess(start, most int, bisect bool, equivalent func(bound int) (bool, error)) (int, error) {
	low, high := 0, most+1 // bounds below low fail, and high passes
	for bound := 0; low < high; {
		same, err := equivalent(bound)
		if err != nil {
			return -1, err
		}
		step := 1
		if same {
			high, step = bound, -1
		} else {
			low = bound + 1
		}
		switch {
		case bound == 0:
			bound = min(max(start, 1), most)
		case bisect:
			bound = (low + high) / 2
		default:
			bound += step
		}
	}
	if high > most {
		return -1, nil
	}
	return high, nil
}
