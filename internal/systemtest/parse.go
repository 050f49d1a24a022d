// Package systemtest makes systems of automata for tests: from a short
// notation, at random, and in a form that is unfolded on demand.
package systemtest

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/chanvet/chanvet/automata"
)

// Parse builds an explicit system, and panics on a mistake. An example:
//
//	chan c 1
//	machine main
//	  a independent: go(w) > b
//	  b final: x==0 c? x+=1 > b | doubtful close(c)
//	spawned worker
//	  w: c!7
//
// A state has a name, any of "final", "independent" and guards that excuse it,
// and transitions. Without "> state", a transition ends the instance. The
// actions are c!1, c?1, c?, closed(c), close(c), sendclosed(c), closeclosed(c),
// default, go(state), go(state,limit), exit and cutoff. A channel that is not
// declared has capacity 0. A state shares its Site with its transitions.
func Parse(text string) *automata.System {
	p := &parser{System: new(automata.System), states: map[string]automata.StateID{}}
	var bodies []string // by state
	var ends []automata.StateID
	addState := func(name string) *automata.State {
		p.States = append(p.States, automata.State{Name: name, Machine: automata.MachineID(len(p.Machines) - 1), Site: &automata.Site{Text: name}})
		return &p.States[len(p.States)-1]
	}
	for line := range strings.Lines(text) {
		head, body, _ := strings.Cut(line, ":")
		switch words := strings.Fields(head); {
		case len(words) == 0:
		case words[0] == "chan":
			id := p.channel(words[1])
			p.Channels[id].Capacity = int(number(words[2]))
		case words[0] == "machine" || words[0] == "spawned":
			end := automata.StateID(len(p.States))
			p.Machines = append(p.Machines, automata.Machine{Name: words[1], Start: end + 1, Spawned: words[0] == "spawned"})
			addState("end").Final = true
			bodies, ends = append(bodies, ""), append(ends, end)
		default:
			p.states[words[0]] = automata.StateID(len(p.States))
			p.qualify(addState(words[0]), words[1:])
			bodies = append(bodies, strings.TrimSpace(body))
		}
	}
	for id, body := range bodies {
		state := &p.States[id]
		for text := range strings.FieldsFuncSeq(body, func(r rune) bool { return r == '|' }) {
			t := automata.Transition{To: ends[state.Machine], Site: state.Site}
			for word := range strings.FieldsSeq(strings.Replace(text, "> ", "->", 1)) {
				p.apply(&t, word)
			}
			state.Transitions = append(state.Transitions, t)
		}
	}
	if err := p.Validate(); err != nil {
		panic(err)
	}
	return p.System
}

type parser struct {
	*automata.System
	states map[string]automata.StateID
}

var (
	binaryWord = regexp.MustCompile(`^(\w+)(==|!=|<=|>=|\+=|=|!|\?)(-?\d*)$`)
	callWord   = regexp.MustCompile(`^(\w+)\((\w+),?(\d*)\)$`)

	relations = map[string]automata.Relation{"==": automata.Equal, "!=": automata.NotEqual, "<=": automata.AtMost, ">=": automata.AtLeast}
	trusts    = map[string]automata.Trust{"doubtful": automata.Doubtful, "optional": automata.Optional, "hazard": automata.Hazard, "rescue": automata.Rescue}
	actions   = map[string]automata.Action{
		"!": automata.Send, "?": automata.Receive, "closed": automata.ReceiveClosed, "close": automata.Close,
		"sendclosed": automata.SendClosed, "closeclosed": automata.CloseClosed,
		"default": automata.Default, "go": automata.Spawn, "exit": automata.Exit, "cutoff": automata.Cutoff,
	}
)

func (p *parser) qualify(state *automata.State, words []string) {
	var excuse automata.Transition
	for _, word := range words {
		switch word {
		case "final":
			state.Final = true
		case "independent":
			state.Independent = true
		default:
			p.apply(&excuse, word)
		}
	}
	state.Excused = excuse.Guards
}

func (p *parser) apply(t *automata.Transition, word string) {
	if target, ok := strings.CutPrefix(word, "->"); ok {
		t.To = lookUp(p.states, target)
	} else if trust, ok := trusts[word]; ok {
		t.Trust = trust
	} else if call := callWord.FindStringSubmatch(word); call != nil {
		if t.Action = lookUp(actions, call[1]); t.Action == automata.Spawn {
			t.Child, t.Limit = lookUp(p.states, call[2]), int(number("0"+call[3]))
		} else {
			t.Channel = p.channel(call[2])
		}
	} else if parts := binaryWord.FindStringSubmatch(word); parts != nil {
		p.applyOperator(t, parts[1], parts[2], parts[3])
	} else {
		t.Action = lookUp(actions, word)
	}
}

func (p *parser) applyOperator(t *automata.Transition, name, operator, operand string) {
	if action, ok := actions[operator]; ok {
		t.Action, t.Channel, t.Message = action, p.channel(name), automata.AnyMessage
		if operand != "" || action == automata.Send {
			t.Message = automata.MessageID(number(operand))
		}
		return
	}
	if !slices.Contains(p.Variables, automata.Variable{Name: name}) {
		p.Variables = append(p.Variables, automata.Variable{Name: name})
	}
	variable := automata.VariableID(slices.Index(p.Variables, automata.Variable{Name: name}))
	if relation, ok := relations[operator]; ok {
		t.Guards = append(t.Guards, automata.Guard{Variable: variable, Relation: relation, Value: number(operand)})
	} else {
		t.Updates = append(t.Updates, automata.Update{Variable: variable, Add: operator == "+=", Value: number(operand)})
	}
}

func (p *parser) channel(name string) automata.ChannelID {
	id := slices.IndexFunc(p.Channels, func(c automata.Channel) bool { return c.Name == name })
	if id < 0 && name != "nil" {
		id, p.Channels = len(p.Channels), append(p.Channels, automata.Channel{Name: name, Site: &automata.Site{Text: name}})
	}
	return automata.ChannelID(id)
}

func lookUp[T automata.StateID | automata.Action](table map[string]T, word string) T {
	value, ok := table[word]
	if !ok {
		panic(fmt.Sprintf("unknown word %q", word))
	}
	return value
}

func number(word string) int32 {
	n, err := strconv.ParseInt(word, 10, 32)
	if err != nil {
		panic(err)
	}
	return int32(n)
}
