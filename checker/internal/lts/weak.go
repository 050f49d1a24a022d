package lts

import (
	"context"
	"slices"

	"github.com/chanvet/chanvet/checker/internal/budget"
	"github.com/chanvet/chanvet/checker/internal/graph"
)

// anyTaus is the visible label of a path of no or more Taus in a saturated system.
const anyTaus int32 = -3

// Weak reports whether two systems are weakly bisimilar, in Milner's sense.
func Weak(ctx context.Context, a, b *LTS, limit budget.Budget) (bool, error) {
	if same, err := Branching(ctx, a, b); same || err != nil {
		return same, err
	}
	// Saturation is quadratic, and a short trace usually settles the question.
	if difference, err := Distinguish(ctx, a, b, limit); err == nil && difference.Kind != Timing {
		return false, nil
	}
	a, err := a.saturate(ctx, limit)
	if err != nil {
		return false, err
	}
	if b, err = b.saturate(ctx, limit); err != nil {
		return false, err
	}
	return sameBlock(ctx, a, b)
}

// saturate returns the system of the weak moves, which has no Tau.
func (l *LTS) saturate(ctx context.Context, limit budget.Budget) (*LTS, error) {
	walker, weak := newWalker(l.graph), new(graph.Graph)
	var moves []move
	for state := range int32(l.Len()) {
		moves = append(moves[:0], newMove(anyTaus, state))
		for _, edge := range l.graph.Edges(state) {
			if edge.Label == Tau {
				for _, later := range weak.Edges(edge.To) {
					moves = append(moves, newMove(later.Label, later.To))
				}
				continue
			}
			for _, to := range walker.closure(edge.To) {
				moves = append(moves, newMove(edge.Label, to))
			}
		}
		weak.SetEdges(state, edgesOf(moves))
		if err := limit.Check(ctx, 0, weak.EdgeCount()); err != nil {
			return nil, err
		}
	}
	return &LTS{weak, l.initial}, nil
}

// A walker follows Taus.
type walker struct {
	graph *graph.Graph
	seen  []bool
}

func newWalker(g *graph.Graph) walker { return walker{g, make([]bool, g.Len())} }

// closure returns, sorted, the states that Taus lead to from the given ones.
func (w walker) closure(from ...int32) []int32 {
	var reached []int32
	visit := func(state int32) {
		if !w.seen[state] {
			w.seen[state] = true
			reached = append(reached, state)
		}
	}
	for _, state := range from {
		visit(state)
	}
	for i := 0; i < len(reached); i++ {
		for _, edge := range w.graph.Edges(reached[i]) {
			if edge.Label == Tau {
				visit(edge.To)
			}
		}
	}
	for _, state := range reached {
		w.seen[state] = false
	}
	slices.Sort(reached)
	return reached
}

// visibleMoves returns the sorted set of the visible moves of the states.
func (w walker) visibleMoves(states []int32) []move {
	var moves []move
	for _, state := range states {
		for _, edge := range w.graph.Edges(state) {
			if edge.Label != Tau {
				moves = append(moves, newMove(edge.Label, edge.To))
			}
		}
	}
	return sortedSet(moves)
}
