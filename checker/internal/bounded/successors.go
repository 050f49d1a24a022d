package bounded

import (
	"encoding/binary"

	"github.com/chanvet/chanvet/checker/internal/protocol"
)

// A stepper finds the successors of configurations. Of the space it changes
// only the queues and HeldBack, so it can run while others are being numbered.
type stepper struct {
	*Space
	at   *Config
	next []uint64
}

// successors are the steps from some configurations, in order.
type successors struct {
	labels []int32
	keys   []byte   // end to end
	ends   []int    // by configuration: where its labels end
	_      [56]byte // keeps those of two cores on separate cache lines
}

func (s *successors) reset() { s.labels, s.keys, s.ends = s.labels[:0], s.keys[:0], s.ends[:0] }

func newStepper(s *Space) *stepper {
	at := s.newConfig()
	return &stepper{s, at, make([]uint64, len(at.words))}
}

// stepAll replaces out with the successors of the keys, which lie end to end.
func (s *stepper) stepAll(keys []byte, out *successors) {
	out.reset()
	for ; len(keys) > 0; keys = keys[s.keySize:] {
		s.at.unpack(keys[:s.keySize])
		s.stepExcept(protocol.None, out)
		out.ends = append(out.ends, len(out.labels))
	}
}

func (s *stepper) stepExcept(done int32, out *successors) {
	for machine := range int32(len(s.Machines)) {
		if machine != done {
			s.step(machine, out)
		}
	}
}

// step adds each move that the machine can make.
func (s *stepper) step(machine int32, out *successors) {
	for _, move := range s.at.State(machine).Moves {
		action := &s.Actions[move.Action]
		switch {
		case s.at.Allows(move.Action):
			s.begin(machine, move)
			if queue := s.queueOf[move.Action]; queue != protocol.None {
				field := s.queueField(queue)
				if word := field.get(s.next); action.Kind == protocol.Send {
					field.set(s.next, s.queues[queue].push(word, move.Action))
				} else {
					field.set(s.next, s.queues[queue].pop(word))
				}
			}
			s.emit(move.Action, out)
		case action.Kind == protocol.Send:
			if !s.HeldBack { // a write would take the cache line from the other core
				s.HeldBack = true
			}
			if s.Bound == 0 && action.Peer != machine {
				s.meet(machine, move, out)
			}
		}
	}
}

// meet adds the rendezvous of a send with each receive that matches it.
func (s *stepper) meet(machine int32, send protocol.Move, out *successors) {
	action := &s.Actions[send.Action]
	for _, receive := range s.at.State(action.Peer).Moves {
		if receive.Action == action.Partner {
			s.begin(machine, send)
			s.fields[action.Peer].set(s.next, receive.To)
			s.emit(send.Action, out)
		}
	}
}

func (s *stepper) begin(machine int32, move protocol.Move) {
	copy(s.next, s.at.words)
	s.fields[machine].set(s.next, move.To)
}

func (s *stepper) emit(label int32, out *successors) {
	end := len(out.keys) + s.keySize
	for _, word := range s.next {
		out.keys = binary.LittleEndian.AppendUint64(out.keys, word)
	}
	out.keys, out.labels = out.keys[:end], append(out.labels, label)
}
