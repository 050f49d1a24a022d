package lts

import (
	"math/rand/v2"
	"testing"

	"github.com/chanvet/chanvet/checker/internal/graph"
)

// BenchmarkIrreducible compares two copies of a random system that hardly
// shrinks, so that the refinement runs three times at full size.
func BenchmarkIrreducible(b *testing.B) {
	const states, degree = 900_000, 9
	random, g := rand.New(rand.NewPCG(1, 2)), new(graph.Graph)
	for state := range int32(states) {
		edges := []graph.Edge{{To: (state + 1) % states}}
		for len(edges) < degree {
			edge := graph.Edge{To: random.Int32N(states), Label: random.Int32N(4)}
			if len(edges)%2 == 0 && edge.To > state {
				edge.Label = Tau
			}
			edges = append(edges, edge)
		}
		g.SetEdges(state, edges)
	}
	view := View{Graph: g, Observe: func(label int32) int32 { return label }}
	for b.Loop() {
		var copies [2]*LTS
		for i := range copies {
			var err error
			if copies[i], err = Minimize(b.Context(), view); err != nil {
				b.Fatal(err)
			}
		}
		if same, err := Branching(b.Context(), copies[0], copies[1]); !same {
			b.Fatal(same, err)
		}
		b.ReportMetric(float64(copies[0].Len()), "minimal-states")
	}
	b.ReportMetric(float64(g.EdgeCount()), "transitions")
}
