package bounded

import (
	"context"
	"math/bits"
	"slices"

	"github.com/chanvet/chanvet/checker/internal/protocol"
)

// GoalsAtOnce is the number of goals that one pass over the graph decides.
const GoalsAtOnce = 64

// A Goal is something that should be able to happen eventually.
type Goal struct {
	Actions []int32            // an edge with one of these labels meets the goal,
	Reached func(*Config) bool // and so does such a configuration, if not nil
	Without int32              // a machine that may not move until then, or None

	// Needed says from where the goal must be within reach; nil is everywhere.
	Needed func(*Config) bool
	// Explain says what is wrong where it is needed and out of reach.
	Explain func(*Config) string
}

// Reach returns for each node a bit for each of at most GoalsAtOnce goals,
// which is set if a path from the node meets the goal.
func (s *Space) Reach(ctx context.Context, goals []Goal) ([]uint64, error) {
	meets, passes := s.labelMasks(goals)
	can := make([]uint64, s.Len())
	for bit, goal := range goals {
		if goal.Reached == nil {
			continue
		}
		for c := range s.Configs() {
			if goal.Reached(c) {
				can[c.Node] |= 1 << bit
			}
		}
	}

	// One sweep from the farthest node settles all edges that lead farther.
	var pending []int32
	isPending := make([]bool, s.Len())
	postpone := func(node int32) {
		if !isPending[node] {
			isPending[node] = true
			pending = append(pending, node)
		}
	}
	for node := int32(s.Len()) - 1; node >= 0; node-- {
		reach := can[node]
		for _, edge := range s.Graph.Edges(node) {
			reach |= meets[edge.Label] | can[edge.To]&passes[edge.Label]
			if edge.To < node {
				postpone(edge.To)
			}
		}
		can[node] = reach
	}
	if len(pending) == 0 {
		return can, ctx.Err()
	}

	// A node is pending again only when it gains a bit, so at most 64 times.
	backward := s.Graph.Reverse(nil)
	for len(pending) > 0 && ctx.Err() == nil {
		wave := pending
		pending = nil
		for _, node := range wave {
			isPending[node] = false
			for _, edge := range backward.Edges(node) {
				if gained := can[node] & passes[edge.Label] &^ can[edge.To]; gained != 0 {
					can[edge.To] |= gained
					postpone(edge.To)
				}
			}
		}
	}
	return can, ctx.Err()
}

// labelMasks returns for each label the goals that it meets, and those to
// which a path may lead through it.
func (s *Space) labelMasks(goals []Goal) (meets, passes []uint64) {
	meets, passes = make([]uint64, len(s.Actions)), make([]uint64, len(s.Actions))
	barred := make([]uint64, len(s.Machines))
	for bit, goal := range goals {
		for _, action := range goal.Actions {
			meets[action] |= 1 << bit
		}
		if goal.Without != protocol.None {
			barred[goal.Without] |= 1 << bit
		}
	}
	for id, action := range s.Actions {
		passes[id] = ^barred[action.Machine]
		if s.Bound == 0 && action.Kind == protocol.Send {
			passes[id] &^= barred[action.Peer]
		}
	}
	return meets, passes
}

// Unmet returns for each group of goals a shortest run to where one of them is
// needed and out of reach, or nil.
func (s *Space) Unmet(ctx context.Context, groups ...[]Goal) ([]*protocol.Witness, error) {
	var nodes []int32 // by goal
	for goals := range slices.Chunk(slices.Concat(groups...), GoalsAtOnce) {
		can, err := s.Reach(ctx, goals)
		if err != nil {
			return nil, err
		}
		nodes = append(nodes, s.firstUnmet(goals, can)...)
	}
	witnesses := make([]*protocol.Witness, len(groups))
	for i, goals := range groups {
		if own := nodes[:len(goals)]; len(own) > 0 && int(slices.Min(own)) < s.Len() {
			node := slices.Min(own)
			witnesses[i] = &protocol.Witness{Reason: goals[slices.Index(own, node)].Explain(s.Config(node)), Trace: s.Trace(node)}
		}
		nodes = nodes[len(goals):]
	}
	return witnesses, nil
}

// firstUnmet returns for each goal the first node that fails it, or Len.
func (s *Space) firstUnmet(goals []Goal, can []uint64) []int32 {
	nodes := slices.Repeat([]int32{int32(s.Len())}, len(goals))
	open, c := uint64(1)<<len(goals)-1, s.newConfig()
	for node, reach := range can {
		missing := open &^ reach
		if missing != 0 {
			c.Load(int32(node))
		}
		for ; missing != 0; missing &= missing - 1 {
			if bit := bits.TrailingZeros64(missing); goals[bit].Needed == nil || goals[bit].Needed(c) {
				nodes[bit] = c.Node
				open &^= 1 << bit
			}
		}
	}
	return nodes
}
