package kmc

// This file decides CIBI, which allows a race if the rival send always depends
// on the receive. An action depends on an earlier one of the same machine, or
// on the same channel if that was empty at the receive. The search follows the
// runs after each race, together with what a chain of such links has reached.

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/chanvet/chanvet/checker/internal/budget"
	"github.com/chanvet/chanvet/checker/internal/protocol"
	"github.com/chanvet/chanvet/checker/internal/store"
)

// A chain is a byte for each machine, then for each channel, then the rival.
const (
	unlinked byte = iota // of a channel: it cannot link, or has nothing left to link
	linkable             // an empty channel that the chain has not reached
	linked
)

type chainSearch struct {
	raceField
	chains   store.Set
	extended map[[2]int32]int32 // by chain and action
	seen     store.Set          // of nodes with chains
	visits   []chainVisit
}

type chainVisit struct {
	node, chain int32
	label       int32
	parent      int32 // a visit; for the receive itself, the node before it, inverted
}

// findUnchained returns a race whose rival can be sent without depending on the receive.
func (f raceField) findUnchained(ctx context.Context, limit budget.Budget) (*protocol.Witness, error) {
	s := chainSearch{raceField: f, extended: map[[2]int32]int32{}}
	next := int32(0)
	for r := range f.races() {
		s.visit(chainVisit{r.to, s.start(r), r.receive, ^r.from})
		for ; int(next) < len(s.visits); next++ {
			at := s.visits[next]
			for _, edge := range f.Graph.Edges(at.node) {
				if edge.Label == f.rivals[s.rival(at.chain)] {
					return s.explain(next), nil
				}
				s.visit(chainVisit{edge.To, s.extend(at.chain, edge.Label), edge.Label, next})
			}
			// A visit has no edges, and so is far cheaper than a state.
			if err := limit.Check(ctx, s.chains.Len(), 4*len(s.visits)); err != nil {
				return nil, fmt.Errorf("bound %d, deciding CIBI: %w", f.Bound, err)
			}
		}
	}
	return nil, nil
}

func (s *chainSearch) start(r race) int32 {
	chain, c := make([]byte, len(s.Machines)+len(s.Channels)+1), s.Config(r.from)
	chain[s.Actions[r.receive].Machine], chain[len(chain)-1] = linked, byte(r.rival)
	for channel := range int32(len(s.Channels)) {
		if c.Empty(channel) {
			chain[len(s.Machines)+int(channel)] = linkable
		}
	}
	return s.intern(chain)
}

// intern returns None for a chain on which the rival depends: it always will.
func (s *chainSearch) intern(chain []byte) int32 {
	channels := chain[len(s.Machines):]
	if s.reaches(chain, s.rivals[chain[len(chain)-1]]) {
		return protocol.None
	}
	for id, channel := range s.Channels {
		if chain[channel.Sender] == linked && chain[channel.Receiver] == linked {
			channels[id] = unlinked
		}
	}
	id, _ := s.chains.Intern(chain)
	return id
}

func (s *chainSearch) reaches(chain []byte, action int32) bool {
	a := &s.Actions[action]
	return chain[a.Machine] == linked || a.Channel != protocol.None && chain[len(s.Machines)+int(a.Channel)] == linked
}

func (s *chainSearch) extend(id, action int32) int32 {
	if !s.reaches(s.chains.Key(id), action) {
		return id
	}
	longer, known := s.extended[[2]int32{id, action}]
	if !known {
		chain, a := slices.Clone(s.chains.Key(id)), s.Actions[action]
		chain[a.Machine] = linked
		if at := len(s.Machines) + int(a.Channel); a.Channel != protocol.None && chain[at] == linkable {
			chain[at] = linked
		}
		longer = s.intern(chain)
		s.extended[[2]int32{id, action}] = longer
	}
	return longer
}

func (s *chainSearch) rival(id int32) int {
	chain := s.chains.Key(id)
	return int(chain[len(chain)-1])
}

func (s *chainSearch) visit(v chainVisit) {
	if v.chain == protocol.None || !s.canSend(v.node, s.rival(v.chain)) {
		return
	}
	var key [8]byte
	binary.LittleEndian.PutUint64(key[:], uint64(v.node)<<32|uint64(v.chain))
	if _, added := s.seen.Intern(key[:]); added {
		s.visits = append(s.visits, v)
	}
}

func (s *chainSearch) explain(id int32) *protocol.Witness {
	var between []int32
	at := s.visits[id]
	for ; at.parent >= 0; at = s.visits[at.parent] {
		between = append(between, at.label)
	}
	slices.Reverse(between)
	return s.witness(race{^at.parent, at.label, at.node, s.rival(at.chain)}, between, "without depending on that")
}
