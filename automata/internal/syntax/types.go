package syntax

import "strconv"

// unguarded is the value of a recursion variable whose state is yet to come.
const unguarded = -1

// A typeParser turns a session type into an automaton in which each position
// of the type is a state.
type typeParser struct {
	*parser
	states []State
	scope  map[string][]int // for each variable, its states from the outermost
	bound  []string         // the variables in scope, from the outermost
	depth  int
}

// participant parses "Name: type".
func (p *parser) participant() Automaton {
	name := p.name("the name of a participant")
	p.expect(":")
	machine := p.sessionType()
	machine.Name = name
	return machine
}

func (p *parser) sessionType() Automaton {
	t := typeParser{parser: p, scope: map[string][]int{}}
	start := t.sequence()
	return Automaton{Start: start, States: t.states}
}

func (t *typeParser) atKeyword(word string) bool { return t.at(word) && !t.atPeer() }

func (t *typeParser) atAction() bool {
	return t.atPeer() || t.at("tau") && (t.after.Text == ";" || t.after.kind == payload)
}

// sequence parses a type and returns its first state. It recurses only into
// braces, so that a sequence may be of any length.
func (t *typeParser) sequence() int {
	defer t.unbind(len(t.bound))
	state, open := t.position()
	first := state
	for open && t.err == nil {
		move := t.action()
		t.expect(";")
		from := state
		state, open = t.position()
		move.To = state
		t.states[from].Moves = append(t.states[from].Moves, move)
	}
	return first
}

// position parses up to the next action and returns the state there. If open
// is false, the type is complete.
func (t *typeParser) position() (state int, open bool) {
	outer := len(t.bound)
	for t.atKeyword("rec") {
		t.advance()
		variable := t.name("a recursion variable").Text
		t.expect(".")
		t.scope[variable] = append(t.scope[variable], unguarded)
		t.bound = append(t.bound, variable)
	}
	if !t.atAction() && !t.at("{") && !t.at("end") {
		return t.variable(), false
	}

	state = len(t.states)
	t.states = append(t.states, State{Name: "s" + strconv.Itoa(state)})
	for _, variable := range t.bound[outer:] {
		states := t.scope[variable]
		states[len(states)-1] = state
	}
	if t.atAction() {
		return state, true
	}
	t.alternative(state)
	return state, false
}

func (t *typeParser) unbind(keep int) {
	for _, variable := range t.bound[keep:] {
		t.scope[variable] = t.scope[variable][:len(t.scope[variable])-1]
	}
	t.bound = t.bound[:keep]
}

func (t *typeParser) variable() int {
	states := t.scope[t.token.Text]
	switch {
	case len(states) == 0:
		t.expected(`an action, "{", "rec", "end" or a variable that "rec" has bound`)
	case states[len(states)-1] == unguarded:
		t.expected(`an action between "rec" and its variable`)
	default:
		t.advance()
		return states[len(states)-1]
	}
	return 0
}

// alternative adds to the state one branch of a choice, or a whole choice.
func (t *typeParser) alternative(state int) {
	switch {
	case t.atAction():
		move := t.action()
		t.expect(";")
		move.To = t.sequence()
		t.states[state].Moves = append(t.states[state].Moves, move)
	case t.accept("end"):
		t.states[state].Final = true
	case t.at("{"):
		if t.depth++; t.depth > MaxNesting {
			t.fail(t.token.Errorf("choices are nested deeper than the limit of %d", MaxNesting))
			return
		}
		t.advance()
		t.alternative(state)
		for t.accept(",") {
			t.alternative(state)
		}
		if !t.accept("}") {
			t.expected(`"," or "}"`)
		}
		t.depth--
	default:
		t.expected(`an action or "end" to start this branch`)
	}
}
