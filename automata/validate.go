package automata

import (
	"errors"
	"fmt"
)

// Validate returns an error that names the first broken invariant of the
// system, if there is one. Of a system with an Unfolder it checks what has been
// unfolded so far. A message need not have a name.
func (s *System) Validate() error {
	for i, machine := range s.Machines {
		if err := s.checkState("start", machine.Start, MachineID(i)); err != nil {
			return fmt.Errorf("machine %d (%q): %w", i, machine.Name, err)
		}
	}
	for i, channel := range s.Channels {
		if channel.Capacity < 0 {
			return fmt.Errorf("channel %d (%q): capacity %d is negative", i, channel.Name, channel.Capacity)
		}
	}
	for i := range s.States {
		if err := s.validateState(&s.States[i]); err != nil {
			return fmt.Errorf("state %d (%q): %w", i, s.States[i].Name, err)
		}
	}
	return nil
}

// validateExplicit is what the writers demand.
func (s *System) validateExplicit() error {
	if s.Unfolder != nil {
		return errors.New("the system is not explicit: it has an Unfolder")
	}
	return s.Validate()
}

func checkIndex[ID ~int32](what string, id ID, length int) error {
	if id < 0 || int(id) >= length {
		return fmt.Errorf("%s %d does not exist", what, id)
	}
	return nil
}

func (s *System) checkState(role string, id StateID, machine MachineID) error {
	if err := checkIndex(role+" state", id, len(s.States)); err != nil {
		return err
	}
	if owner := s.States[id].Machine; owner != machine {
		return fmt.Errorf("%s state %d belongs to machine %d", role, id, owner)
	}
	return nil
}

func (s *System) checkGuards(guards []Guard) error {
	for _, guard := range guards {
		if guard.Relation > AtLeast {
			return fmt.Errorf("relation %d does not exist", guard.Relation)
		}
		if err := checkIndex("variable", guard.Variable, len(s.Variables)); err != nil {
			return err
		}
	}
	return nil
}

func (s *System) validateState(state *State) error {
	if err := checkIndex("machine", state.Machine, len(s.Machines)); err != nil {
		return err
	}
	switch {
	case (state.Folded || state.Reading) && s.Unfolder == nil:
		return errors.New("it is folded or reading, but the system has no Unfolder")
	case state.Folded:
		return nil
	case state.Reading && len(state.Transitions) > 0:
		return errors.New("it is reading, but lists transitions")
	case state.Reading:
		if err := checkIndex("variable", state.Reads, len(s.Variables)); err != nil {
			return err
		}
	}
	for i := range state.Transitions {
		if err := s.validateTransition(&state.Transitions[i], state.Machine); err != nil {
			return fmt.Errorf("transition %d: %w", i, err)
		}
	}
	return s.checkGuards(state.Excused)
}

func (s *System) validateTransition(t *Transition, machine MachineID) error {
	switch {
	case t.Action > Cutoff:
		return fmt.Errorf("action %d does not exist", t.Action)
	case t.Trust > Rescue:
		return fmt.Errorf("trust %d does not exist", t.Trust)
	case t.Action == Spawn && t.Limit < 0:
		return fmt.Errorf("limit %d is negative", t.Limit)
	case t.Action == Spawn:
		if err := checkIndex("child state", t.Child, len(s.States)); err != nil {
			return err
		}
	case t.UsesChannel() && t.Channel != NilChannel:
		if err := checkIndex("channel", t.Channel, len(s.Channels)); err != nil {
			return err
		}
	}
	for _, update := range t.Updates {
		if err := checkIndex("variable", update.Variable, len(s.Variables)); err != nil {
			return err
		}
	}
	if err := s.checkGuards(t.Guards); err != nil || !t.HasTarget() {
		return err
	}
	if t.To != ByMessage {
		return s.checkState("target", t.To, machine)
	}
	if t.Action != Receive || s.Unfolder == nil {
		return errors.New("only a receive in a system with an Unfolder may lead to ByMessage")
	}
	return nil
}

// UsesChannel reports whether the transition's Channel has a meaning.
func (t *Transition) UsesChannel() bool { return Send <= t.Action && t.Action <= CloseClosed }

// HasTarget reports whether the transition's To has a meaning. It has none
// after Exit and Cutoff, nor on the nil channel, where nothing succeeds.
func (t *Transition) HasTarget() bool {
	return t.Action != Exit && t.Action != Cutoff && !(t.UsesChannel() && t.Channel == NilChannel)
}
