package bounded

import (
	"math/bits"
	"slices"

	"github.com/chanvet/chanvet/checker/internal/protocol"
)

// A queue numbers the contents that a FIFO queue has had, 0 being the empty
// one. A configuration holds only the number, so that neither its size nor the
// cost of a step depends on the bound.
type queue struct {
	letters int32 // how many send actions write to it
	words   []word
	longer  map[int64]int32 // by word and send action
}

type word struct {
	length      int32
	first, last int32 // send actions
	front, tail int32 // the word without its last and its first message; tail is None until needed
	latest      int32 // the last result of push, which spares most look-ups
}

func newQueue() queue {
	return queue{words: []word{{first: protocol.None, last: protocol.None}}, longer: map[int64]int32{}}
}

// width returns the bits that hold the number of any word within the bound.
func (q *queue) width(bound int) int {
	const widest = 31
	if q.letters <= 1 {
		return min(bits.Len(uint(bound)*uint(q.letters)), widest)
	}
	highest := uint64(0)
	for length := 0; length < bound && highest < 1<<widest; length++ {
		highest = (highest + 1) * uint64(q.letters)
	}
	return min(bits.Len64(highest), widest)
}

func (q *queue) push(id, send int32) int32 {
	if latest := q.words[id].latest; q.words[latest].last == send {
		return latest
	}
	key := int64(id)<<32 | int64(send)
	next, known := q.longer[key]
	if !known {
		next = int32(len(q.words))
		q.longer[key] = next
		w := word{length: q.words[id].length + 1, first: q.words[id].first, last: send, front: id, tail: protocol.None}
		if id == 0 {
			w.first, w.tail = send, 0
		}
		q.words = append(q.words, w)
	}
	q.words[id].latest = next
	return next
}

func (q *queue) pop(id int32) int32 {
	if tail := q.words[id].tail; tail != protocol.None {
		return tail
	}
	var pending []int32
	for at := id; q.words[at].tail == protocol.None; at = q.words[at].front {
		pending = append(pending, at)
	}
	for _, at := range slices.Backward(pending) {
		w := q.words[at]
		tail := q.push(q.words[w.front].tail, w.last)
		q.words[at].tail = tail
	}
	return q.words[id].tail
}
