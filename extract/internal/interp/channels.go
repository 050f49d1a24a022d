package interp

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/extract/internal/flow"
	"github.com/chanvet/chanvet/extract/internal/sketch"
	"github.com/chanvet/chanvet/extract/internal/slice"
)

// A Channel describes one channel of a system.
type Channel struct {
	Object *flow.Object
	// Declared is the capacity in the code, which the system's may stand in for.
	Declared int
	// Constant says that the capacity is the same in all scenarios.
	Constant bool
	// Size is the parameter that the capacity derives from, if any.
	Size *Size
	// Senders are the distinct places, with their call chains, that send on it.
	Senders []int32
}

type channelKey struct {
	object
	capacity value
}

// prepare publishes what a Select is about to send, in a step of its own, so
// that the choices which that takes are made before the goroutine waits. It
// reports whether the operation can go ahead.
func (s *step) prepare() bool {
	if s.g.prepared || s.in.Op != sketch.Select {
		return true
	}
	needed := s.startsServing()
	for _, c := range s.in.Cases {
		if v := s.get(c.Value); c.Send && s.at(v).private {
			s.publish(v)
			needed = true
		}
	}
	s.g.prepared = needed
	return !needed
}

func (s *step) communicate() {
	switch s.in.Op {
	case sketch.MakeChan:
		s.yield(s.makeChan())
	case sketch.Narrow:
		s.yield(s.arg(0))
	case sketch.Select:
		s.selectCase()
	case sketch.Close:
		s.close(s.arg(0))
	case sketch.Notify:
		if ch := s.arg(0); s.at(ch).kind == kindChan {
			s.race()
			s.setSlot(slot{ch, slotArmed}, int32(s.in.Num))
		}
	case sketch.NewContext, sketch.Cancel, sketch.ContextDone, sketch.ContextErr:
		s.useContext()
	case sketch.NewTimer, sketch.TimerChan, sketch.TimerSet, sketch.TimerAwait:
		s.useTimer()
	default:
		s.synchronize()
	}
}

func (s *step) makeChan() value {
	created := s.Slice.Graph.Created(s.site())
	if s.in.Flags&sketch.Unmade != 0 {
		return zero
	}
	if !s.Slice.Synced(created) {
		return inert
	}
	size := s.arg(0)
	declared, ok := s.useAsSize(size, false)
	if !ok {
		s.cut(Cut{Reason: "a capacity that is not modelled, at " + s.line(s.site())})
	}
	if declared < 0 {
		s.exit()
	}
	key := channelKey{s.numbered(s.allocation()), size}
	id, ok := s.channelIDs[key]
	if !ok {
		id = automata.ChannelID(len(s.Channels))
		s.channelIDs[key] = id
		s.addChannel(Channel{Object: created, Declared: int(declared), Constant: s.isConstant(size), Size: s.sizes[max(0, s.at(size).a)]}, key.number)
	}
	return s.make(node{kind: kindChan, a: int32(id)})
}

// isConstant reports whether a capacity cannot have come from counting up to a size.
func (s *step) isConstant(capacity value) bool {
	n, largest := s.at(capacity), int64(max(s.Length, s.Count))
	return s.in.Args[0] < 0 || n.a == 0 && (len(s.sizeIDs) == 0 || n.n > 3*largest*largest)
}

func (s *step) addChannel(c Channel, number int32) {
	described := automata.Channel{Name: s.in.Text, Capacity: c.Declared, Site: &automata.Site{Position: s.position(s.userPosition(s.g)), Text: "make"}}
	if described.Name == "" {
		described.Name = "chan@" + s.line(s.site())
	}
	if number > 0 {
		described.Name += fmt.Sprint("#", number+1)
	}
	if s.Capacity != nil && (s.Resized.IsValid() && s.in.Pos == s.Resized || !s.Resized.IsValid() && c.Object == s.Slice.Focus) {
		described.Capacity, c.Declared, c.Constant, c.Size = *s.Capacity, *s.Capacity, true, nil
	} else if s.MaxCapacity > 0 && c.Constant {
		described.Capacity = min(c.Declared, s.MaxCapacity)
	}
	s.Channels = append(s.Channels, c)
	s.System.Channels = append(s.System.Channels, described)
}

func (s *step) capacity(ch value) value {
	switch n := s.at(ch); {
	case ch == zero:
		return zero
	case n.kind == kindChan && s.in.Num == 1:
		return s.number(int64(s.Channels[n.a].Declared))
	case n.kind == kindChan:
		return s.number(int64(s.System.Channels[n.a].Capacity))
	case s.isSymbolic(ch):
		return s.derive(termCall, false, ch, s.token("cap"))
	case n.kind == kindSlice:
		return s.fresh(0)
	}
	return lost
}

// queued returns the length of a channel, which a variable shadows.
func (s *step) queued(ch value) value {
	n := s.at(ch)
	if n.kind != kindChan {
		return lost
	}
	if o := s.Channels[n.a].Object; !s.Slice.Measured(o) || o.Escapes != 0 || isNotified(o) {
		return lost
	}
	s.race()
	return s.number(int64(s.fetch(read{variable: s.lengthOf(automata.ChannelID(n.a))})))
}

func (s *step) lengthOf(id automata.ChannelID) automata.VariableID {
	return s.variable(variableKey{length: id + 1}, func() string { return "len(" + s.System.Channels[id].Name + ")" })
}

func (s *step) changeLength(id automata.ChannelID, by int32) {
	if s.Slice.Measured(s.Channels[id].Object) {
		s.update(s.lengthOf(id), true, by)
	}
}

// selectCase takes one case of a Select. Each way to take it is a transition.
func (s *step) selectCase() {
	s.race()
	s.operation = s.operationAt(s.g, -1)
	cases := len(s.in.Cases)
	index := s.choose(cases + int(truth(s.in.Flags&sketch.HasDefault != 0)))
	if index == cases {
		s.takeDefault()
		return
	}
	s.operation = s.operationAt(s.g, index)
	s.yield(s.number(int64(index)))
	c := s.in.Cases[index]
	switch ch := s.get(c.Chan); {
	case ch == zero:
		s.abandon()
	case s.at(ch).kind == kindChan && c.Send:
		s.send(c, automata.ChannelID(s.at(ch).a))
	case s.at(ch).kind == kindChan:
		s.receive(c, automata.ChannelID(s.at(ch).a))
	case s.at(ch).kind == kindDone:
		s.awaitContext(s.at(ch).parts[0])
		s.received(c, zero, zero)
	case s.at(ch).kind == kindTimer:
		s.fire(ch)
		s.receivedUnknown(c, one)
	default:
		s.useForeign(c, ch)
	}
}

func (s *step) received(c sketch.Case, v, ok value) {
	s.setIn(c.Value, v)
	s.setIn(s.in.Dsts[1], ok)
}

func (s *step) receivedUnknown(c sketch.Case, ok value) {
	v := zero
	if s.needs(c.Value) {
		v = s.fresh(2 + slices.Index(s.in.Cases, c))
	}
	s.received(c, v, ok)
}

// help returns what unseen code may do to an object in this scenario.
func (s *step) help(o *flow.Object) flow.Mask {
	if s.Unaided && o == s.Slice.Focus {
		return 0
	}
	return o.Escapes
}

// pick chooses among the ways whose conditions hold, and returns its index.
func (s *step) pick(available ...bool) int {
	var ways []int
	for i, ok := range available {
		if ok {
			ways = append(ways, i)
		}
	}
	return ways[s.choose(len(ways))]
}

func (s *step) send(c sketch.Case, id automata.ChannelID) {
	channel := &s.Channels[id]
	if sender := s.context(); !s.machines[s.g.machine].rescue && !slices.Contains(channel.Senders, sender) {
		channel.Senders = append(channel.Senders, sender)
	}
	switch s.pick(true, s.recovers(), s.help(channel.Object)&flow.MayReceive != 0) {
	case 0:
		message := zero
		if s.Slice.Carried(channel.Object) {
			message = s.publish(s.get(c.Value))
		}
		s.Action, s.Channel, s.Message = automata.Send, id, s.message(message)
		s.changeLength(id, 1)
	case 1:
		s.Action, s.Channel = automata.SendClosed, id
		s.panic()
	case 2:
		s.beHelped(channel.Object)
	}
}

// beHelped makes the step one that unseen code takes part in.
func (s *step) beHelped(o *flow.Object) {
	s.doubt()
	if o == s.Slice.Focus && s.Slice.Timed {
		s.Guards = append(s.Guards, s.is(handedOver, automata.Equal, 1))
	}
}

func (s *step) receive(c sketch.Case, id automata.ChannelID) {
	o := s.Channels[id].Object
	help := s.help(o)
	closes := o.Does()&flow.MayClose != 0
	switch s.pick(true, closes, isNotified(o), help&flow.MaySend != 0, help&flow.MayClose != 0) {
	case 0:
		s.Action, s.Channel, s.Message = automata.Receive, id, automata.AnyMessage
		s.changeLength(id, -1)
		if s.received(c, zero, one); s.needs(c.Value) {
			s.deliverTo = c.Value
		}
	case 1:
		s.Action, s.Channel = automata.ReceiveClosed, id
		s.received(c, zero, zero)
	case 2:
		s.require(slot{s.get(c.Chan), slotArmed}, automata.Equal, 1)
		s.receivedUnknown(c, one)
	case 3:
		s.beHelped(o)
		s.receivedUnknown(c, one)
	case 4:
		s.beHelped(o)
		s.received(c, zero, zero)
	}
}

func isNotified(o *flow.Object) bool {
	return slices.ContainsFunc(o.Ops, func(op flow.Op) bool { return op.Instr().Op == sketch.Notify })
}

// stopSignalName recognises a signal whose element type, such as bool, does not give it away.
var stopSignalName = regexp.MustCompile(`(?i)(close|closed|closing|done|quit|stop|exit|shutdown)(c|ch|chan|channel)?$`)

// useForeign communicates on a channel that the model does not have. That is
// always possible in the end, and is an ordinary event unless the root's own
// code may be on the other side.
func (s *step) useForeign(c sketch.Case, ch value) {
	if s.isMurky(c, ch) {
		s.doubt()
	}
	if c.Send {
		return
	}
	if s.fn().Sort(c.Chan) == sketch.SignalChan || !s.needs(c.Value) && stopSignalName.MatchString(c.Text) {
		s.stopFromOutside()
	}
	if s.latches(c, ch) {
		s.setSlot(slot{s.shapeOf(ch), slotDone}, 1)
	}
	ok := one
	if s.needs(s.in.Dsts[1]) {
		ok = s.fresh(1)
	}
	s.receivedUnknown(c, ok)
}

func (s *step) isMurky(c sketch.Case, ch value) bool {
	return !s.isSymbolic(ch) || s.inputsAreFixed() || s.Slice.Graph.Rehearsed && len(s.in.Cases) > 1 || slices.ContainsFunc(s.pointsTo(c.Chan), func(o *flow.Object) bool {
		return slice.Entangled(o) || o == s.Slice.Graph.Acquired && s.fn().Sort(c.Chan) == sketch.SignalChan
	})
}

// latches reports whether a foreign channel is taken to be closed for good once it is ready.
func (s *step) latches(c sketch.Case, ch value) bool {
	return s.polls && !c.Send && s.isSymbolic(ch) && s.fn().Sort(c.Chan) == sketch.SignalChan
}

func (s *step) takeDefault() {
	s.Action = automata.Default
	s.yield(s.number(-1))
	for _, c := range s.in.Cases {
		partner := flow.MaySend | flow.MayClose
		if c.Send {
			partner = flow.MayReceive
		}
		switch ch := s.get(c.Chan); {
		case ch == zero || s.at(ch).kind == kindTimer:
		case s.at(ch).kind == kindChan:
			if s.help(s.Channels[s.at(ch).a].Object)&partner != 0 {
				s.doubt()
			}
		case s.at(ch).kind == kindDone:
			s.requireLive(s.at(ch).parts[0])
		case s.isMurky(c, ch):
			s.doubt()
		case s.latches(c, ch):
			if s.flip() {
				s.require(slot{s.shapeOf(ch), slotDone}, automata.Equal, 0)
			} else {
				s.require(slot{s.shapeOf(ch), slotDone}, automata.Equal, 1)
				s.doubt()
			}
		}
	}
}

func (s *step) close(ch value) {
	id := automata.NilChannel
	if n := s.at(ch); n.kind == kindChan {
		id = automata.ChannelID(n.a)
	} else if ch != zero {
		return
	}
	s.race()
	s.operation = s.operationAt(s.g, -1)
	switch {
	case ch == zero && s.recovers():
		s.panic()
	case ch == zero && s.mayFollowFailedStart():
		s.doubt()
		fallthrough
	case !s.recovers() || s.flip():
		s.Action, s.Channel = automata.Close, id
	default:
		s.Action, s.Channel = automata.CloseClosed, id
		s.panic()
	}
}
