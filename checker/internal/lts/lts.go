// Package lts compares labelled transition systems: by branching and weak
// bisimilarity, by weak simulation and by their traces. No relation here
// observes divergence. Every comparison starts from [Minimize], since
// branching bisimilarity is the finest of them.
package lts

import (
	"context"
	"slices"

	"github.com/chanvet/chanvet/checker/internal/graph"
)

// Labels from 0 up are visible and belong to the caller.
const (
	// Tau is the label of a step that cannot be observed.
	Tau int32 = -1
	// Accept is the visible label of a loop on each accepting state.
	Accept int32 = -2
)

// A View says what can be observed of a graph. Node 0 is its initial state,
// and must reach every other.
type View struct {
	Graph   *graph.Graph
	Observe func(label int32) int32 // gives Tau or a visible label
	Accepts func(node int32) bool   // may be nil
}

// An LTS is a transition system in which every Tau leads to a lower state.
type LTS struct {
	graph   *graph.Graph
	initial int32
}

// Len returns the number of states.
func (l *LTS) Len() int { return l.graph.Len() }

// Minimize returns the least system that is branching bisimilar to the view.
// It fails only when the context ends.
func Minimize(ctx context.Context, view View) (*LTS, error) {
	acyclic := collapseCycles(view)
	blocks, err := refine(ctx, acyclic.graph)
	if err != nil {
		return nil, err
	}
	return acyclic.quotient(blocks), nil
}

// Branching reports whether two systems are branching bisimilar. It fails only
// when the context ends.
func Branching(ctx context.Context, a, b *LTS) (bool, error) {
	if a.Len() != b.Len() || a.graph.EdgeCount() != b.graph.EdgeCount() {
		return false, nil // minimal systems are equivalent only if isomorphic
	}
	return sameBlock(ctx, a, b)
}

func sameBlock(ctx context.Context, a, b *LTS) (bool, error) {
	both, first, second := union(a, b)
	blocks, err := refine(ctx, both)
	return err == nil && blocks[first] == blocks[second], err
}

// union returns one graph that holds both systems, and their initial states.
func union(a, b *LTS) (both *graph.Graph, first, second int32) {
	both = new(graph.Graph)
	var edges []graph.Edge
	for _, part := range []*LTS{a, b} {
		offset := int32(both.Len())
		for state := range int32(part.Len()) {
			edges = edges[:0]
			for _, edge := range part.graph.Edges(state) {
				edges = append(edges, graph.Edge{To: offset + edge.To, Label: edge.Label})
			}
			both.SetEdges(offset+state, edges)
		}
	}
	return both, a.initial, int32(a.Len()) + b.initial
}

// collapseCycles makes one state of each cycle of Taus.
func collapseCycles(view View) *LTS {
	cycles := view.Graph.Components(func(_ int32, edge graph.Edge) bool { return view.Observe(edge.Label) == Tau })
	collapsed := new(graph.Graph)
	collapsed.Grow(cycles.Len())
	var edges []graph.Edge
	for state := range int32(cycles.Len()) {
		edges = edges[:0]
		for _, node := range cycles.Members(state) {
			for _, edge := range view.Graph.Edges(node) {
				if to, label := cycles.Of[edge.To], view.Observe(edge.Label); to != state || label != Tau {
					edges = append(edges, graph.Edge{To: to, Label: label})
				}
			}
			if view.Accepts != nil && view.Accepts(node) {
				edges = append(edges, graph.Edge{To: state, Label: Accept})
			}
		}
		collapsed.SetEdges(state, edges)
	}
	return &LTS{collapsed, cycles.Of[0]}
}

// quotient keeps the lowest state of each block. No Tau leads from it into its
// own block, so it has every move of the block itself.
func (l *LTS) quotient(blocks []int32) *LTS {
	numbers := slices.Repeat([]int32{-1}, l.Len())
	var kept []int32
	for state, block := range blocks {
		if numbers[block] < 0 {
			numbers[block] = int32(len(kept))
			kept = append(kept, int32(state))
		}
	}
	small := new(graph.Graph)
	var moves []move
	for number, state := range kept {
		moves = moves[:0]
		for _, edge := range l.graph.Edges(state) {
			moves = append(moves, newMove(edge.Label, numbers[blocks[edge.To]]))
		}
		small.SetEdges(int32(number), edgesOf(moves))
	}
	return &LTS{small, numbers[blocks[l.initial]]}
}

// A move is a label and a target in one integer, which sorts by label.
type move int64

func newMove(label, to int32) move { return move(label)<<32 | move(to) }
func (m move) label() int32        { return int32(m >> 32) }
func (m move) to() int32           { return int32(m) }

func sortedSet[T int32 | move](list []T) []T {
	slices.Sort(list)
	return slices.Compact(list)
}

func edgesOf(moves []move) []graph.Edge {
	moves = sortedSet(moves)
	edges := make([]graph.Edge, len(moves))
	for i, m := range moves {
		edges[i] = graph.Edge{To: m.to(), Label: m.label()}
	}
	return edges
}
