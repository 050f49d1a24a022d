package automata

// A Transition is one step of a machine. It can be taken when its guards hold
// and its action is possible, and then applies its updates in the same step.
type Transition struct {
	Action  Action
	Channel ChannelID // of a channel action
	Message MessageID // of a Send or a Receive
	Guards  []Guard
	Updates []Update
	To      StateID

	// Child is the state in which a Spawn starts an instance. If Limit is
	// positive and that many instances of the child's machine are running,
	// the Spawn acts as a Cutoff.
	Child StateID
	Limit int

	Trust Trust
	Site  *Site
}

// An Action is what a transition does besides updating variables.
type Action uint8

const (
	// Internal touches no channel. With guards or updates, it is how locks,
	// wait groups, timers and flags are modelled.
	Internal Action = iota
	// Send needs room in the channel or, at capacity 0, a receiver. On a closed
	// channel it is a fault, unless the state has a SendClosed for the channel.
	Send
	// Receive takes the first message of the channel.
	Receive
	// ReceiveClosed needs a channel that is closed and empty.
	ReceiveClosed
	// Close is a fault on NilChannel, and on a closed channel unless the state
	// has a CloseClosed for it.
	Close
	// SendClosed and CloseClosed need a closed channel. They stand for a panic
	// that is recovered.
	SendClosed
	CloseClosed
	// Default needs that none of the state's channel actions is possible
	// without a partner. A partner at a rendezvous does not prevent it, for it
	// may not have parked yet. Two states with a Default never meet, and a
	// meeting does not convict if each side has a Default or a ready action.
	// For that, an Internal one with guards and no updates is ready if they hold.
	Default
	// Spawn starts an instance in the state Child.
	Spawn
	// Exit ends the whole process, after which nothing waits.
	Exit
	// Cutoff leaves the part of the behaviour that is modelled. Anything may
	// happen afterwards, so no instance is stuck where a Cutoff can follow.
	Cutoff
)

// Trust says which conclusions may rest on a transition. A transition
// convicts if a run that shows a fault may contain it, and rescues if an
// instance that it can release is not stuck.
type Trust uint8

const (
	// Sure transitions convict and rescue.
	Sure Trust = iota
	// Doubtful transitions only rescue: they stand for unseen code and for
	// branches on values that were lost. A fault behind one is uncertain.
	Doubtful
	// Optional transitions convict and rescue, but need never be taken, like a
	// client's next call. A Cutoff behind one rescues nobody.
	Optional
	// Hazard transitions convict but never rescue.
	Hazard
	// Rescue transitions are tried only to release an instance that is stuck
	// without them. Faults and cutoffs behind one are ignored.
	Rescue
)

// A Guard compares a variable with a constant.
type Guard struct {
	Variable VariableID
	Relation Relation
	Value    int32
}

// A Relation is the comparison that a guard makes.
type Relation uint8

// The relations, with the variable on the left.
const (
	Equal Relation = iota
	NotEqual
	AtMost
	AtLeast
)

// Holds reports whether the guard is true when its variable has the value.
func (g Guard) Holds(value int32) bool {
	switch g.Relation {
	case Equal:
		return value == g.Value
	case NotEqual:
		return value != g.Value
	case AtMost:
		return value <= g.Value
	default:
		return value >= g.Value
	}
}

// An Update sets a variable to Value or, with Add, adds Value to it.
type Update struct {
	Variable VariableID
	Add      bool
	Value    int32
}
