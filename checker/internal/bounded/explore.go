package bounded

import (
	"context"
	"encoding/binary"
	"fmt"

	"github.com/chanvet/chanvet/checker/internal/graph"
	"github.com/chanvet/chanvet/checker/internal/protocol"
)

const (
	// reportEvery is the number of configurations between reports of progress.
	reportEvery = 1 << 14
	// keyBytesPerState is the size beyond which a configuration counts as several.
	keyBytesPerState = 64
)

type explorer struct {
	*Space
	options Options
	at      *Config
	next    []uint64
	key     []byte
	edges   []graph.Edge
	cycles  []*graph.Components // by machine, in a reduced search
}

// Explore builds the transition system of the protocol.
func Explore(ctx context.Context, p *protocol.Protocol, options Options) (*Space, error) {
	s := newSpace(p, options)
	e := &explorer{Space: s, options: options, at: s.newConfig()}
	e.next, e.key = make([]uint64, len(e.at.words)), make([]byte, 8*len(e.at.words))
	if options.Reduce {
		for i := range p.Machines {
			e.cycles = append(e.cycles, p.Machines[i].Graph().Components(nil))
		}
	}
	s.keys.Intern(e.key[:s.keySize])
	for node := int32(0); int(node) < s.Len(); node++ {
		e.at.Load(node)
		e.edges = e.edges[:0]
		if options.Reduce {
			e.expandReduced()
		} else {
			e.expandExcept(protocol.None)
		}
		s.Graph.SetEdges(node, e.edges)
		if options.StopIfHeld && s.HeldBack {
			break
		}
		if err := e.check(ctx, node); err != nil {
			return nil, fmt.Errorf("bound %d: %w", s.Bound, err)
		}
	}
	return s, nil
}

func (e *explorer) check(ctx context.Context, node int32) error {
	if node%reportEvery == 0 && e.options.Progress != nil {
		e.options.Progress(e.Bound, e.Len())
	}
	states := max(e.Len(), e.keys.Bytes()/keyBytesPerState)
	if node%64 == 0 {
		for i := range e.queues {
			states = max(states, len(e.queues[i].words)/2)
		}
	}
	return e.options.Budget.Check(ctx, states, e.Graph.EdgeCount())
}

func (e *explorer) expandExcept(done int32) {
	for machine := range int32(len(e.Machines)) {
		if machine != done {
			e.expand(machine)
		}
	}
}

// expand adds an edge for each move that the machine can make.
func (e *explorer) expand(machine int32) {
	for _, move := range e.at.State(machine).Moves {
		action := &e.Actions[move.Action]
		switch {
		case e.at.Allows(move.Action):
			e.begin(machine, move)
			if queue := e.queueOf[move.Action]; queue != protocol.None {
				field := e.queueField(queue)
				if word := field.get(e.next); action.Kind == protocol.Send {
					field.set(e.next, e.queues[queue].push(word, move.Action))
				} else {
					field.set(e.next, e.queues[queue].pop(word))
				}
			}
			e.link(move.Action)
		case action.Kind == protocol.Send:
			e.HeldBack = true
			if e.Bound == 0 && action.Peer != machine {
				e.meet(machine, move, action)
			}
		}
	}
}

// meet adds the rendezvous of a send with each receive that matches it.
func (e *explorer) meet(machine int32, send protocol.Move, action *protocol.Action) {
	for _, receive := range e.at.State(action.Peer).Moves {
		if receive.Action == action.Partner {
			e.begin(machine, send)
			e.fields[action.Peer].set(e.next, receive.To)
			e.link(send.Action)
		}
	}
}

func (e *explorer) begin(machine int32, move protocol.Move) {
	for i, word := range e.at.words {
		e.next[i] = word
	}
	e.fields[machine].set(e.next, move.To)
}

func (e *explorer) link(label int32) {
	for i, word := range e.next {
		binary.LittleEndian.PutUint64(e.key[8*i:], word)
	}
	to, _ := e.keys.Intern(e.key[:e.keySize])
	e.edges = append(e.edges, graph.Edge{To: to, Label: label})
}
