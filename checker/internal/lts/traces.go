package lts

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/chanvet/chanvet/checker/internal/budget"
	"github.com/chanvet/chanvet/checker/internal/store"
)

// A Difference is an observation that tells two systems apart.
type Difference struct {
	Kind   Kind
	Second bool // what Kind says of "one" system is true of the second
	Trace  []int32
	Offers []int32 // the visible labels that a state can take next, after any Taus
}

// A Kind is a kind of difference. The lower, the plainer.
type Kind uint8

const (
	// ExtraTrace: one system has the trace, and the other lacks its last label.
	ExtraTrace Kind = iota
	// ExtraOffers: after the trace one system, but not the other, can be in a
	// state with just these offers.
	ExtraOffers
	// Timing: the systems agree on traces and offers, but resolve a choice at
	// different moments. The trace is the shortest after which hidden choices
	// matter, and the offers are those that they can rule out.
	Timing
)

// Distinguish returns the plainest difference between two systems that are not
// bisimilar. If the budget ends, it returns the plainest found until then.
func Distinguish(ctx context.Context, a, b *LTS, limit budget.Budget) (Difference, error) {
	s := newSubsets(a, b)
	best, found := Difference{Kind: Timing}, false
	offersOf := s.offers()
	err := s.search(ctx, limit, func(at *subset) bool {
		for side, moves := range at.moves {
			for _, label := range labelsOf(moves) {
				if len(targets(at.moves[1-side], label)) == 0 {
					best, found = Difference{Kind: ExtraTrace, Second: side == 1, Trace: append(s.trace(at.id), label)}, true
					return false
				}
			}
		}
		if best.Kind == ExtraOffers {
			return true
		}
		offers := [2][]int32{offersOf.ids(at.states[0]), offersOf.ids(at.states[1])}
		for side, ids := range offers {
			for _, id := range ids {
				if _, shared := slices.BinarySearch(offers[1-side], id); !shared {
					best, found = Difference{ExtraOffers, side == 1, s.trace(at.id), unpack(offersOf.sets.Key(id))}, true
					return true
				}
			}
		}
		if !found && len(offers[0]) > 1 {
			uncertain := slices.DeleteFunc(labelsOf(at.moves[0]), func(label int32) bool {
				return !slices.ContainsFunc(offers[0], func(id int32) bool { return !slices.Contains(unpack(offersOf.sets.Key(id)), label) })
			})
			best, found = Difference{Kind: Timing, Trace: s.trace(at.id), Offers: uncertain}, true
		}
		return true
	})
	if errors.Is(err, budget.ErrExceeded) && best.Kind == ExtraOffers {
		err = nil
	}
	return best, err
}

// MissingTrace returns a shortest trace of a that b lacks, or nil. With
// accepted, only traces that end in Accept count.
func MissingTrace(ctx context.Context, a, b *LTS, accepted bool, limit budget.Budget) ([]int32, error) {
	if same, err := Branching(ctx, a, b); same || err != nil {
		return nil, err
	}
	s := newSubsets(a, b)
	var missing []int32
	err := s.search(ctx, limit, func(at *subset) bool {
		for _, label := range labelsOf(at.moves[0]) {
			if (!accepted || label == Accept) && len(targets(at.moves[1], label)) == 0 {
				missing = append(s.trace(at.id), label)
				return false
			}
		}
		return true
	})
	return missing, err
}

// subsets determinizes two systems in step, along the traces of the first.
type subsets struct {
	walker
	secondFrom int32 // the lowest state of the second system
	sets       store.Set
	arrivals   []move // by set: the label that led to it, and from which set
}

// A subset is where each system can be after one trace.
type subset struct {
	id     int32
	states [2][]int32
	moves  [2][]move
}

func newSubsets(a, b *LTS) *subsets {
	both, first, second := union(a, b)
	s := &subsets{walker: newWalker(both), secondFrom: int32(a.Len()), arrivals: []move{0}}
	s.sets.Intern(pack(s.closure(first, second)))
	return s
}

// search visits the subsets breadth first, until visit returns false.
func (s *subsets) search(ctx context.Context, limit budget.Budget, visit func(*subset) bool) error {
	for id := int32(0); int(id) < s.sets.Len(); id++ {
		states := unpack(s.sets.Key(id))
		cut, _ := slices.BinarySearch(states, s.secondFrom)
		at := subset{id: id, states: [2][]int32{states[:cut], states[cut:]}}
		at.moves = [2][]move{s.visibleMoves(at.states[0]), s.visibleMoves(at.states[1])}
		if !visit(&at) {
			return nil
		}
		for _, label := range labelsOf(at.moves[0]) {
			if label == Accept {
				continue // nothing follows the end of a run
			}
			next := s.closure(append(targets(at.moves[0], label), targets(at.moves[1], label)...)...)
			if _, added := s.sets.Intern(pack(next)); added {
				s.arrivals = append(s.arrivals, newMove(label, id))
			}
		}
		if err := limit.Check(ctx, s.sets.Len(), s.sets.Bytes()/4); err != nil {
			return err
		}
	}
	return nil
}

func (s *subsets) trace(id int32) []int32 {
	var trace []int32
	for ; id > 0; id = s.arrivals[id].to() {
		trace = append(trace, s.arrivals[id].label())
	}
	slices.Reverse(trace)
	return trace
}

// offerSets numbers the distinct offers of the states.
type offerSets struct {
	sets store.Set
	of   []int32
}

func (w walker) offers() *offerSets {
	o := &offerSets{of: make([]int32, w.graph.Len())}
	var labels []int32
	for state := range o.of {
		labels = labels[:0]
		for _, edge := range w.graph.Edges(int32(state)) {
			if edge.Label == Tau {
				labels = append(labels, unpack(o.sets.Key(o.of[edge.To]))...)
			} else {
				labels = append(labels, edge.Label)
			}
		}
		o.of[state], _ = o.sets.Intern(pack(sortedSet(labels)))
	}
	return o
}

func (o *offerSets) ids(states []int32) []int32 {
	ids := make([]int32, len(states))
	for i, state := range states {
		ids[i] = o.of[state]
	}
	return sortedSet(ids)
}

func labelsOf(sorted []move) []int32 {
	var labels []int32
	for _, m := range sorted {
		labels = append(labels, m.label())
	}
	return slices.Compact(labels)
}

func targets(sorted []move, label int32) []int32 {
	var states []int32
	for i, _ := slices.BinarySearch(sorted, newMove(label, 0)); i < len(sorted) && sorted[i].label() == label; i++ {
		states = append(states, sorted[i].to())
	}
	return states
}

func pack(list []int32) []byte {
	key := make([]byte, 0, 4*len(list))
	for _, n := range list {
		key = binary.LittleEndian.AppendUint32(key, uint32(n))
	}
	return key
}

func unpack(key []byte) []int32 {
	list := make([]int32, len(key)/4)
	for i := range list {
		list[i] = int32(binary.LittleEndian.Uint32(key[4*i:]))
	}
	return list
}
