package syntax

import "strconv"

func (p *parser) acceptDirective(word string) bool {
	found := p.at(".") && p.after.Text == word
	if found {
		p.advance()
		p.advance()
	}
	return found
}

func (p *parser) expectedDirective(what string) {
	if p.at(".") && p.after.kind == name {
		p.token.Text += p.after.Text
	}
	p.expected(what)
}

func (p *parser) directive(word string) {
	if !p.acceptDirective(word) {
		p.expectedDirective(strconv.Quote("." + word))
	}
}

// block parses one machine, from ".outputs" to ".end".
func (p *parser) block() Automaton {
	machine := Automaton{Name: Word{Position: p.token.Position}, Start: -1}
	indices := map[string]int{}
	state := func(what string) int {
		text := p.name(what).Text
		index, known := indices[text]
		if !known {
			index = len(machine.States)
			indices[text] = index
			machine.States = append(machine.States, State{Name: text})
		}
		return index
	}

	p.directive("outputs")
	if p.atName() {
		machine.Name = p.advance()
	}
	p.directive("state")
	p.expect("graph")
	for p.atName() {
		from := state("a state")
		move := p.action()
		move.To = state("the target state")
		machine.States[from].Moves = append(machine.States[from].Moves, move)
	}

	// A state that no transition has is a misspelling, unless there is none.
	usedState := func(what string) int {
		if _, known := indices[p.token.Text]; !known && len(indices) > 0 && p.atName() {
			p.expected(what + ", one that occurs in a transition")
		}
		return state(what)
	}
	listsFinal := false
	for p.err == nil {
		switch {
		case machine.Start < 0 && p.acceptDirective("marking"):
			machine.Start = usedState("the initial state")
		case p.acceptDirective("final"):
			listsFinal = true
			for p.atName() {
				final := usedState("a final state")
				machine.States[final].Final = true
			}
		case machine.Start < 0:
			p.expectedDirective(`a transition or ".marking"`)
		case p.acceptDirective("end"):
			if !listsFinal {
				for i, s := range machine.States {
					machine.States[i].Final = len(s.Moves) == 0
				}
			}
			return machine
		default:
			p.expectedDirective(`".final" or ".end"`)
		}
	}
	return machine
}
