package lts

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/chanvet/chanvet/checker/internal/budget"
	"github.com/chanvet/chanvet/checker/internal/graph"
)

const ample budget.Budget = 1 << 20

// plain is a transition system for the definitions to be applied to literally.
type plain [][]graph.Edge

func (p plain) minimized(t *testing.T) *LTS {
	t.Helper()
	g := new(graph.Graph)
	for state, edges := range p {
		g.SetEdges(int32(state), edges)
	}
	// Minimize promises a least system only if all states are reachable.
	reached, numbers := g.ShortestPaths(0, nil).Order, map[int32]int32{}
	for number, state := range reached {
		numbers[state] = int32(number)
	}
	g = new(graph.Graph)
	for _, state := range reached {
		edges := slices.Clone(p[state])
		for i := range edges {
			edges[i].To = numbers[edges[i].To]
		}
		g.SetEdges(numbers[state], edges)
	}
	l, err := Minimize(t.Context(), View{Graph: g, Observe: func(label int32) int32 { return label }})
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func (p plain) step(from []int32, label int32) []int32 {
	var to []int32
	for _, state := range from {
		for _, edge := range p[state] {
			if edge.Label == label && !slices.Contains(to, edge.To) {
				to = append(to, edge.To)
			}
		}
	}
	return to
}

func (p plain) silently(from ...int32) []int32 {
	for {
		more := sortedSet(append(p.step(from, Tau), from...))
		if len(more) == len(from) {
			return more
		}
		from = more
	}
}

func (p plain) after(from int32, trace ...int32) []int32 {
	states := p.silently(from)
	for _, label := range trace {
		if label != Tau {
			states = p.silently(p.step(states, label)...)
		}
	}
	return states
}

func (p plain) offers(state int32) []int32 {
	return slices.DeleteFunc([]int32{0, 1}, func(label int32) bool { return len(p.after(state, label)) == 0 })
}

// A transfer is the condition under which state t of b answers an edge of state s.
type transfer func(b plain, related func(s, t int32) bool, s, t int32, edge graph.Edge) bool

func weakTransfer(b plain, related func(s, t int32) bool, _, t int32, edge graph.Edge) bool {
	return slices.ContainsFunc(b.after(t, edge.Label), func(u int32) bool { return related(edge.To, u) })
}

func branchingTransfer(b plain, related func(s, t int32) bool, s, t int32, edge graph.Edge) bool {
	return edge.Label == Tau && related(edge.To, t) || slices.ContainsFunc(b.silently(t), func(u int32) bool {
		return related(s, u) && slices.ContainsFunc(b.step([]int32{u}, edge.Label), func(v int32) bool { return related(edge.To, v) })
	})
}

// greatest removes pairs from the full relation until the rest obey the transfer.
func greatest(a, b plain, answers transfer, bothWays bool) bool {
	removed := map[[2]int32]bool{}
	related := func(s, t int32) bool { return !removed[[2]int32{s, t}] }
	converse := func(t, s int32) bool { return related(s, t) }
	for before := -1; before != len(removed); {
		before = len(removed)
		for s := range int32(len(a)) {
			for t := range int32(len(b)) {
				if related(s, t) && (slices.ContainsFunc(a[s], func(e graph.Edge) bool { return !answers(b, related, s, t, e) }) ||
					bothWays && slices.ContainsFunc(b[t], func(e graph.Edge) bool { return !answers(a, converse, t, s, e) })) {
					removed[[2]int32{s, t}] = true
				}
			}
		}
	}
	return related(0, 0)
}

// randomPair returns a system and a slight variation, so that both verdicts are common.
func randomPair(random *rand.Rand) (a, b plain) {
	n := 2 + random.Int32N(8)
	randomEdge := func() graph.Edge { return graph.Edge{To: random.Int32N(n), Label: random.Int32N(3) - 1} }
	for range n {
		var edges []graph.Edge
		for range random.IntN(4) {
			edges = append(edges, randomEdge())
		}
		a, b = append(a, edges), append(b, slices.Clone(edges))
	}
	for range 1 + random.IntN(2) {
		state, edge := random.Int32N(n), randomEdge()
		if weak := a.after(state, edge.Label); len(weak) > 0 && random.IntN(3) > 0 {
			edge.To = weak[random.IntN(len(weak))]
		}
		b[state] = append(b[state], edge)
	}
	return a, b
}

func TestRelationsAgainstTheirDefinitions(t *testing.T) {
	random, ctx := rand.New(rand.NewPCG(1, 2)), t.Context()
	kinds := map[Kind]int{}
	for range 4000 {
		a, b := randomPair(random)
		x, y := a.minimized(t), b.minimized(t)
		branching, err1 := Branching(ctx, x, y)
		weak, err2 := Weak(ctx, x, y, ample)
		play, err3 := Unmatched(ctx, y, x, ample)
		missing, err4 := MissingTrace(ctx, y, x, false, ample)
		if err := errors.Join(err1, err2, err3, err4); err != nil {
			t.Fatal(err)
		}
		got := [...]bool{branching, weak, play == nil}
		want := [...]bool{greatest(a, b, branchingTransfer, true), greatest(a, b, weakTransfer, true), greatest(b, a, weakTransfer, false)}
		if got != want {
			t.Fatalf("%v\n%v\nbranching, weak, simulation: got %v, want %v", a, b, got, want)
		}
		if len(b.after(0, play...)) == 0 || missing != nil && (len(b.after(0, missing...)) == 0 || len(a.after(0, missing...)) > 0) {
			t.Fatalf("%v\n%v\nwrong play %v or missing trace %v", a, b, play, missing)
		}
		if !branching {
			d, err := Distinguish(ctx, x, y, ample)
			if err != nil || !d.holdsOf(a, b) || (d.Kind == ExtraTrace) != (missing != nil) {
				t.Fatalf("%v\n%v\nwrong difference %+v, %v", a, b, d, err)
			}
			kinds[d.Kind]++
		}
	}
	if len(kinds) != 3 {
		t.Errorf("not every kind of difference came up: %v", kinds)
	}
}

func (d Difference) holdsOf(one, other plain) bool {
	if d.Second {
		one, other = other, one
	}
	some := func(p plain, wanted func(offers []int32) bool) bool {
		return slices.ContainsFunc(p.after(0, d.Trace...), func(state int32) bool { return wanted(p.offers(state)) })
	}
	var wanted func([]int32) bool
	switch d.Kind {
	case ExtraTrace:
		wanted = func([]int32) bool { return true }
	case ExtraOffers:
		wanted = func(offers []int32) bool { return slices.Equal(offers, d.Offers) }
	case Timing:
		return len(d.Offers) > 0 && some(one, func(offers []int32) bool { return !slices.Contains(offers, d.Offers[0]) })
	}
	return some(one, wanted) && !some(other, wanted)
}

// classCount refines with whole signatures, every state in every round.
func (p plain) classCount() int {
	blocks, count := make([]int32, len(p)), 1
	for {
		numbers, next := map[string]int32{}, make([]int32, len(p))
		for state := range p {
			var moves []move
			inert := []int32{int32(state)}
			for i := 0; i < len(inert); i++ {
				for _, edge := range p[inert[i]] {
					if edge.Label != Tau || blocks[edge.To] != blocks[state] {
						moves = append(moves, newMove(edge.Label, blocks[edge.To]))
					} else if !slices.Contains(inert, edge.To) {
						inert = append(inert, edge.To)
					}
				}
			}
			key := fmt.Sprint(blocks[state], sortedSet(moves))
			if _, known := numbers[key]; !known {
				numbers[key] = int32(len(numbers))
			}
			next[state] = numbers[key]
		}
		if len(numbers) == count {
			return count
		}
		blocks, count = next, len(numbers)
	}
}

// Long, thin systems have the rounds in which only a few states are signed.
func TestMinimalSizeOfThinSystems(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		p := make(plain, 50+random.IntN(150))
		for state := range int32(len(p) - 1) {
			p[state] = []graph.Edge{{To: state + 1, Label: random.Int32N(2) - 1}}
			if random.IntN(5) == 0 {
				to := min(max(state+random.Int32N(8)-2, 0), int32(len(p)-1))
				p[state] = append(p[state], graph.Edge{To: to, Label: random.Int32N(2) - 1})
			}
		}
		if got, want := p.minimized(t).Len(), p.classCount(); got != want {
			t.Fatalf("%v\ngot %d states, want %d", p, got, want)
		}
	}
}

// chain has a Tau before each of its visible steps.
func chain(steps int32) plain {
	p := make(plain, 2*steps+1)
	for state := range 2 * steps {
		p[state] = []graph.Edge{{To: state + 1, Label: state%2 - 1}}
	}
	return p
}

func TestLongChain(t *testing.T) {
	const steps = 50_000
	if got := chain(steps).minimized(t).Len(); got != steps+1 {
		t.Errorf("got %d states, want %d", got, steps+1)
	}
}

func TestLimits(t *testing.T) {
	a, b := chain(100).minimized(t), chain(99).minimized(t)
	if _, err := MissingTrace(t.Context(), a, b, false, 10); !errors.Is(err, budget.ErrExceeded) {
		t.Errorf("small budget: got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Branching(ctx, a, a); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}
