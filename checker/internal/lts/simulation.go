package lts

import (
	"context"
	"slices"

	"github.com/chanvet/chanvet/checker/internal/budget"
	"github.com/chanvet/chanvet/checker/internal/graph"
)

// A position of the simulation game. Without a pending label the leader moves
// next; with one, the follower has to answer it.
type position struct{ leader, follower, pending int32 }

// Unmatched returns nil if the follower weakly simulates the leader. Otherwise
// it returns a play whose last label the follower cannot match, although it
// held out for as long as it could.
func Unmatched(ctx context.Context, leader, follower *LTS, limit budget.Budget) ([]int32, error) {
	if same, err := Branching(ctx, leader, follower); same || err != nil {
		return nil, err
	}
	// A missing trace is the plainest refutation, and the cheapest to find.
	if trace, err := MissingTrace(ctx, leader, follower, false, limit); err == nil && trace != nil {
		return trace, nil
	}
	game, positions, err := simulationGame(ctx, leader, follower, limit)
	if err != nil {
		return nil, err
	}

	// The leader wins where one of its moves wins, or where all answers lose.
	needed, best := make([]int, len(positions)), make([]graph.Edge, len(positions))
	var won []int32
	for id, at := range positions {
		needed[id] = 1
		if at.pending != Tau {
			needed[id] = len(game.Edges(int32(id)))
		}
		if needed[id] == 0 {
			won = append(won, int32(id))
		}
	}
	backward := game.Reverse(nil)
	for i := 0; i < len(won); i++ {
		for _, edge := range backward.Edges(won[i]) {
			if needed[edge.To]--; needed[edge.To] == 0 {
				best[edge.To] = graph.Edge{To: won[i], Label: edge.Label}
				won = append(won, edge.To)
			}
		}
	}
	if needed[0] > 0 {
		return nil, nil
	}
	var play []int32
	for at := int32(0); len(game.Edges(at)) > 0; at = best[at].To {
		play = append(play, best[at].Label)
	}
	return slices.DeleteFunc(play, func(label int32) bool { return label == Tau }), nil
}

// simulationGame builds the reachable positions. The follower takes Taus only
// just before a visible step: any earlier would only narrow its options.
func simulationGame(ctx context.Context, leader, follower *LTS, limit budget.Budget) (*graph.Graph, []position, error) {
	positions := []position{{leader.initial, follower.initial, Tau}}
	ids := map[position]int32{positions[0]: 0}
	var edges []graph.Edge
	link := func(label int32, to position) {
		id, known := ids[to]
		if !known {
			id = int32(len(positions))
			ids[to] = id
			positions = append(positions, to)
		}
		edges = append(edges, graph.Edge{To: id, Label: label})
	}
	game, walker := new(graph.Graph), newWalker(follower.graph)
	for id := 0; id < len(positions); id++ {
		edges = edges[:0]
		if at := positions[id]; at.pending == Tau {
			for _, edge := range leader.graph.Edges(at.leader) {
				link(edge.Label, position{edge.To, at.follower, edge.Label})
			}
		} else {
			for _, answer := range targets(walker.visibleMoves(walker.closure(at.follower)), at.pending) {
				link(Tau, position{at.leader, answer, Tau})
			}
		}
		game.SetEdges(int32(id), edges)
		if err := limit.Check(ctx, len(positions), game.EdgeCount()); err != nil {
			return nil, nil, err
		}
	}
	return game, positions, nil
}
