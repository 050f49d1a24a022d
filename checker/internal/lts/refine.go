package lts

// This file computes branching bisimilarity by refining a partition.
//
// Each round gives states a signature, the set of their moves into blocks, and
// splits blocks by it. States are signed from the lowest, so the targets of a
// Tau come first: a state joins the class of such a target in its own block if
// that class has all of its other moves. Signatures thus stay as small as the
// out-degree, instead of growing along paths of Taus.
//
// The largest part of a block keeps its number, and a round signs only the
// states that can see a new number. A long chain therefore costs its length,
// not its length squared.

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/chanvet/chanvet/checker/internal/graph"
	"github.com/chanvet/chanvet/checker/internal/store"
)

type refiner struct {
	forward  *graph.Graph
	backward *graph.Graph // nil until a round is sparse

	block   []int32 // by state
	members []int32 // the states, each block's side by side
	place   []int32 // by state: its index in members
	blocks  []blockSpan

	crowded []int32 // sorted; has at least the states that share their block
	dirty   []int32 // the states to sign
	isDirty []bool
	class   []int32 // by dirty state
	classes []class
	// signatures has, for each class, its block followed by its moves.
	signatures store.Set
}

type blockSpan struct {
	start, end int32 // in members
	dirty      int32 // how many of its states are
	largest    int32 // its largest class
}

type class struct {
	block, size int32
	newBlock    int32 // -1 until it has one
}

// refine returns the block of each state in a graph whose Taus lead to lower states.
func refine(ctx context.Context, g *graph.Graph) ([]int32, error) {
	n := g.Len()
	r := refiner{
		forward: g,
		block:   make([]int32, n), members: make([]int32, n), place: make([]int32, n),
		blocks:  []blockSpan{{end: int32(n)}},
		isDirty: make([]bool, n), class: make([]int32, n),
	}
	for state := range int32(n) {
		r.members[state], r.place[state] = state, state
		r.markDirty(state)
	}
	r.crowded = slices.Clone(r.members)
	for len(r.dirty) > 0 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		r.sign()
		firstNew := len(r.blocks)
		r.split()
		r.markAffected(r.blocks[firstNew:])
	}
	return r.block, nil
}

func (r *refiner) alone(state int32) bool {
	b := &r.blocks[r.block[state]]
	return b.end-b.start == 1
}

func (r *refiner) markDirty(state int32) {
	if !r.isDirty[state] && !r.alone(state) {
		r.isDirty[state] = true
		r.dirty = append(r.dirty, state)
	}
}

func (r *refiner) sign() {
	r.signatures, r.classes = store.Set{}, r.classes[:0]
	var moves []move
	var key []byte
	for _, state := range r.dirty {
		own, newest := r.block[state], int32(-1)
		moves = moves[:0]
		for _, edge := range r.forward.Edges(state) {
			target := r.block[edge.To]
			if edge.Label == Tau && target == own && r.isDirty[edge.To] {
				newest = max(newest, r.class[edge.To])
				target = r.classAsTarget(r.class[edge.To])
			}
			moves = append(moves, newMove(edge.Label, target))
		}
		moves = sortedSet(moves)

		// Only the newest class can have moves into all the others.
		id := newest
		if newest < 0 || !r.covers(newest, moves) {
			key = binary.LittleEndian.AppendUint32(key[:0], uint32(own))
			for _, m := range moves {
				key = binary.LittleEndian.AppendUint64(key, uint64(m))
			}
			var added bool
			if id, added = r.signatures.Intern(key); added {
				r.classes = append(r.classes, class{block: own, newBlock: -1})
			}
		}
		r.class[state] = id
		r.classes[id].size++
	}
}

// classAsTarget numbers the classes after the blocks.
func (r *refiner) classAsTarget(class int32) int32 { return int32(len(r.blocks)) + class }

// covers reports whether a class has all the sorted moves but the Tau into itself.
func (r *refiner) covers(class int32, moves []move) bool {
	inert, rest := newMove(Tau, r.classAsTarget(class)), r.signatures.Key(class)[4:]
	for _, m := range moves {
		for found := m == inert; !found; rest = rest[8:] {
			if len(rest) == 0 {
				return false
			}
			found = move(binary.LittleEndian.Uint64(rest)) == m
		}
	}
	return true
}

// split divides each block into its classes and the states that were not signed.
func (r *refiner) split() {
	var touched []int32
	for id, c := range r.classes {
		b := &r.blocks[c.block]
		if b.dirty == 0 {
			touched = append(touched, c.block)
		}
		if b.dirty == 0 || c.size > r.classes[b.largest].size {
			b.largest = int32(id)
		}
		b.dirty += c.size
	}
	for _, id := range touched {
		b := r.blocks[id]
		r.blocks[id].dirty = 0
		clean, largest := b.end-b.start-b.dirty, &r.classes[b.largest]
		if clean >= largest.size {
			continue
		}
		largest.newBlock = id
		if clean > 0 {
			fresh := r.carve(id, clean)
			for _, state := range slices.Clone(r.members[b.start:b.end]) {
				if !r.isDirty[state] {
					r.moveTo(state, fresh)
				}
			}
		}
	}
	for _, state := range r.dirty {
		c := &r.classes[r.class[state]]
		if c.newBlock < 0 {
			c.newBlock = r.carve(c.block, c.size)
		}
		if c.newBlock != c.block {
			r.moveTo(state, c.newBlock)
		}
		r.isDirty[state] = false
	}
	r.dirty = r.dirty[:0]
}

// carve reserves the end of a block's span for a new block, which moveTo fills.
func (r *refiner) carve(from, size int32) int32 {
	r.blocks[from].end -= size
	start := r.blocks[from].end
	r.blocks = append(r.blocks, blockSpan{start: start, end: start})
	return int32(len(r.blocks) - 1)
}

func (r *refiner) moveTo(state, block int32) {
	here, there := r.place[state], r.blocks[block].end
	other := r.members[there]
	r.members[here], r.place[other] = other, here
	r.members[there], r.place[state] = state, there
	r.blocks[block].end++
	r.block[state] = block
}

// markAffected makes dirty the states of new blocks, their predecessors, and
// whatever reaches those by Taus within a block.
func (r *refiner) markAffected(fresh []blockSpan) {
	moved := 0
	for _, b := range fresh {
		moved += int(b.end - b.start)
	}
	if moved == 0 {
		return
	}
	// After a large change, signing every state is cheaper than finding out which.
	if moved >= len(r.crowded)/16 {
		r.crowded = slices.DeleteFunc(r.crowded, r.alone)
		for _, state := range r.crowded {
			r.markDirty(state)
		}
		return
	}
	if r.backward == nil {
		r.backward = r.forward.Reverse(nil)
	}
	for _, b := range fresh {
		for _, state := range r.members[b.start:b.end] {
			r.markDirty(state)
			for _, edge := range r.backward.Edges(state) {
				r.markDirty(edge.To)
			}
		}
	}
	for i := 0; i < len(r.dirty); i++ {
		state := r.dirty[i]
		for _, edge := range r.backward.Edges(state) {
			if edge.Label == Tau && r.block[edge.To] == r.block[state] {
				r.markDirty(edge.To)
			}
		}
	}
	slices.Sort(r.dirty)
}
