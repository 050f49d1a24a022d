// Package store numbers the packed states of a search.
//
// Keys lie end to end in one arena and are found by open addressing, so a key
// costs no allocation and the garbage collector has no pointers to follow.
package store

import (
	"bytes"
	"hash/maphash"
	"slices"
)

// A Set gives byte strings the ids 0, 1, 2, … in the order of their arrival.
// The zero value is an empty set. Only Intern writes, so the other methods may
// run concurrently with each other.
type Set struct {
	arena []byte
	ends  []int  // by id: where its key ends in the arena
	slots []slot // a power of two, at most three quarters full
	seed  maphash.Seed
}

type slot struct {
	hash   uint32
	number int32 // the id plus one, so that 0 is an empty slot
}

const initialSlots = 64

// Len returns the number of keys.
func (s *Set) Len() int { return len(s.ends) }

// Bytes returns the total length of the keys.
func (s *Set) Bytes() int { return len(s.arena) }

// Key returns the key with the given id. It stays valid as the set grows, and
// must not be modified.
func (s *Set) Key(id int32) []byte {
	start, end := 0, s.ends[id]
	if id > 0 {
		start = s.ends[id-1]
	}
	return s.arena[start:end:end]
}

// Lookup returns the id of key, or -1 and false.
func (s *Set) Lookup(key []byte) (id int32, found bool) {
	if len(s.slots) == 0 {
		return -1, false
	}
	at, _ := s.probe(key)
	return at.number - 1, at.number != 0
}

// Intern returns the id of key, and adds a copy of it if it is new.
func (s *Set) Intern(key []byte) (id int32, added bool) {
	if 4*len(s.ends) >= 3*len(s.slots) {
		s.rehash()
	}
	at, hash := s.probe(key)
	if at.number != 0 {
		return at.number - 1, false
	}
	s.arena = append(reserve(s.arena, len(key)), key...)
	s.ends = append(reserve(s.ends, 1), len(s.arena))
	*at = slot{hash, int32(len(s.ends))}
	return at.number - 1, true
}

// probe returns the slot that holds key, or the empty one where it belongs.
func (s *Set) probe(key []byte) (*slot, uint32) {
	hash := uint32(maphash.Bytes(s.seed, key))
	mask := uint32(len(s.slots) - 1)
	for i := hash & mask; ; i = (i + 1) & mask {
		at := &s.slots[i]
		if at.number == 0 || at.hash == hash && bytes.Equal(s.Key(at.number-1), key) {
			return at, hash
		}
	}
}

func (s *Set) rehash() {
	old := s.slots
	if old == nil {
		s.seed = maphash.MakeSeed()
	}
	s.slots = make([]slot, max(initialSlots, 2*len(old)))
	mask := uint32(len(s.slots) - 1)
	for _, entry := range old {
		if entry.number == 0 {
			continue
		}
		i := entry.hash & mask
		for s.slots[i].number != 0 {
			i = (i + 1) & mask
		}
		s.slots[i] = entry
	}
}

// reserve makes room for n more elements by doubling: append alone grows a
// large slice by a quarter, and so copies it five times over.
func reserve[T byte | int](list []T, n int) []T {
	if cap(list)-len(list) >= n {
		return list
	}
	return slices.Grow(list, max(n, len(list), initialSlots))
}
