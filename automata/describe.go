package automata

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// These words appear in JSON, so they must not change.
var (
	actionWords = [...]string{
		Internal: "internal", Send: "send", Receive: "receive", ReceiveClosed: "receive-closed",
		Close: "close", SendClosed: "send-closed", CloseClosed: "close-closed",
		Default: "default", Spawn: "spawn", Exit: "exit", Cutoff: "cutoff",
	}
	trustWords    = [...]string{Sure: "sure", Doubtful: "doubtful", Optional: "optional", Hazard: "hazard", Rescue: "rescue"}
	relationSigns = [...]string{Equal: "==", NotEqual: "!=", AtMost: "<=", AtLeast: ">="}
)

func (s *System) machineName(id MachineID) string {
	return cmp.Or(s.Machines[id].Name, fmt.Sprint("machine ", id))
}

func (s *System) stateName(id StateID) string { return cmp.Or(s.States[id].Name, fmt.Sprint("s", id)) }

func (s *System) variableName(id VariableID) string {
	return cmp.Or(s.Variables[id].Name, fmt.Sprint("v", id))
}

func (s *System) channelName(id ChannelID) string {
	if id == NilChannel {
		return "nil"
	}
	return cmp.Or(s.Channels[id].Name, fmt.Sprint("c", id))
}

func (s *System) isNamed(message MessageID) bool {
	return message >= 0 && int(message) < len(s.Messages)
}

func (s *System) messageName(t *Transition) string {
	switch {
	case t.Action == Receive && t.Message == AnyMessage:
		return "_"
	case s.isNamed(t.Message):
		return s.Messages[t.Message]
	}
	return strconv.Itoa(int(t.Message))
}

// guardTerms and updateTerms write expressions that people and SPIN both read.
func guardTerms(guards []Guard, name func(VariableID) string) []string {
	var terms []string
	for _, guard := range guards {
		terms = append(terms, fmt.Sprintf("%s %s %d", name(guard.Variable), relationSigns[guard.Relation], guard.Value))
	}
	return terms
}

func updateTerms(updates []Update, name func(VariableID) string) []string {
	var terms []string
	for _, update := range updates {
		variable := name(update.Variable)
		switch {
		case !update.Add:
			terms = append(terms, fmt.Sprintf("%s = %d", variable, update.Value))
		case update.Value < 0:
			terms = append(terms, fmt.Sprintf("%s = %[1]s - %d", variable, -int64(update.Value)))
		default:
			terms = append(terms, fmt.Sprintf("%s = %[1]s + %d", variable, update.Value))
		}
	}
	return terms
}

// describeAction says what a transition does, apart from guards and updates.
func (s *System) describeAction(t *Transition) string {
	switch {
	case t.Action == Internal && t.Site != nil:
		return t.Site.Text
	case t.Action == Internal:
		return ""
	case t.Action == Send:
		return strings.TrimSpace(s.channelName(t.Channel) + " ! " + s.messageName(t))
	case t.Action == Receive:
		return strings.TrimSpace(s.channelName(t.Channel) + " ? " + s.messageName(t))
	case t.Action == Spawn:
		return "spawn " + s.machineName(s.States[t.Child].Machine)
	case t.UsesChannel():
		return actionWords[t.Action] + " " + s.channelName(t.Channel)
	}
	return actionWords[t.Action]
}

// oneLine makes users' text valid UTF-8 without control characters.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, text)
}
