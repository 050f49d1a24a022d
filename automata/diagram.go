package automata

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
)

// A drawing is one machine as nodes and arrows, with labels as lines of raw text.
type drawing struct {
	name   string
	nodes  []node
	arrows []arrow
}

type node struct {
	id     string
	label  []string
	shape  shape
	marked bool
}

type shape uint8

const (
	stateShape shape = iota
	finalShape
	pointShape // where an arrow comes from or goes to no state
)

type arrow struct {
	from, to string
	label    []string
	dashed   bool // not Sure
}

func (s *System) draw(marked []StateID) ([]drawing, error) {
	if err := s.validateExplicit(); err != nil {
		return nil, err
	}
	for _, id := range marked {
		if err := checkIndex("marked state", id, len(s.States)); err != nil {
			return nil, err
		}
	}
	drawings := make([]drawing, len(s.Machines))
	entered := map[StateID]bool{}
	enter := func(id StateID) {
		if d, point := &drawings[s.States[id].Machine], fmt.Sprint("start", id); !entered[id] {
			entered[id] = true
			d.nodes = append(d.nodes, node{id: point, shape: pointShape})
			d.arrows = append(d.arrows, arrow{from: point, to: fmt.Sprint("s", id)})
		}
	}
	for i, machine := range s.Machines {
		drawings[i].name = s.machineName(MachineID(i))
		enter(machine.Start)
	}
	for i, state := range s.States {
		d, from := &drawings[state.Machine], fmt.Sprint("s", i)
		n := node{id: from, label: s.stateLabel(StateID(i)), marked: slices.Contains(marked, StateID(i))}
		if state.Final {
			n.shape = finalShape
		}
		d.nodes = append(d.nodes, n)
		for j, t := range state.Transitions {
			to := fmt.Sprint("s", t.To)
			if !t.HasTarget() {
				to = fmt.Sprintf("stop%d_%d", i, j)
				d.nodes = append(d.nodes, node{id: to, shape: pointShape})
			}
			d.arrows = append(d.arrows, arrow{from, to, s.transitionLabel(&t), t.Trust != Sure})
			if t.Action == Spawn {
				enter(t.Child)
			}
		}
	}
	return drawings, nil
}

func (s *System) stateLabel(id StateID) []string {
	state := &s.States[id]
	label := []string{s.stateName(id)}
	if state.Site != nil && state.Site.Text != "" && state.Site.Text != state.Name {
		label = append(label, state.Site.Text)
	}
	if len(state.Excused) > 0 {
		label = append(label, "may stay while "+strings.Join(guardTerms(state.Excused, s.variableName), " and "))
	}
	return label
}

func (s *System) transitionLabel(t *Transition) []string {
	var label []string
	if len(t.Guards) > 0 {
		label = append(label, "if "+strings.Join(guardTerms(t.Guards, s.variableName), " and "))
	}
	if action := s.describeAction(t); action != "" {
		label = append(label, action)
	}
	label = append(label, updateTerms(t.Updates, s.variableName)...)
	if t.Trust != Sure {
		label = append(label, "("+trustWords[t.Trust]+")")
	}
	return label
}

func quoteLines(lines []string, escape func(string) string, lineBreak string) string {
	escaped := make([]string, len(lines))
	for i, line := range lines {
		escaped[i] = escape(oneLine(line))
	}
	return `"` + strings.Join(escaped, lineBreak) + `"`
}

// Graphviz reads backslashes and HTML entities even in a plain label.
var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

func dotLabel(lines ...string) string { return quoteLines(lines, dotEscaper.Replace, `\n`) }

// WriteDOT draws an explicit system for Graphviz, one cluster for each machine.
// Final states have a double border, marked states are red, and transitions
// that are not Sure are dashed.
func (s *System) WriteDOT(w io.Writer, marked ...StateID) error {
	drawings, err := s.draw(marked)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "digraph system {\n\tnode [shape=box, style=rounded];")
	shapes := [...]string{finalShape: ", peripheries=2", pointShape: ", shape=point"}
	for i, d := range drawings {
		fmt.Fprintf(out, "\tsubgraph cluster_%d {\n\t\tlabel=%s;\n", i, dotLabel(d.name))
		for _, n := range d.nodes {
			style := shapes[n.shape]
			if n.marked {
				style += `, style="rounded,filled,bold", color="#b00020", fillcolor="#ffdddd"`
			}
			fmt.Fprintf(out, "\t\t%s [label=%s%s];\n", n.id, dotLabel(n.label...), style)
		}
		for _, a := range d.arrows {
			style := ""
			if a.dashed {
				style = ", style=dashed"
			}
			fmt.Fprintf(out, "\t\t%s -> %s [label=%s%s];\n", a.from, a.to, dotLabel(a.label...), style)
		}
		fmt.Fprintln(out, "\t}")
	}
	fmt.Fprintln(out, "}")
	return out.Flush()
}

// Mermaid finds mathematics, icons and line breaks even in entities, unless a
// word joiner stands between them.
var mermaidSeparator = strings.NewReplacer("$", "$\u2060", ":fa-", ":\u2060fa-", `\n`, "\\\u2060n")

// mermaidEscape writes as an entity whatever Mermaid might read as HTML,
// Markdown or a directive.
func mermaidEscape(text string) string {
	var escaped strings.Builder
	for _, r := range mermaidSeparator.Replace(text) {
		if r > unicode.MaxASCII || unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(" ,!?=()", r) {
			escaped.WriteRune(r)
		} else {
			fmt.Fprintf(&escaped, "#%d;", r)
		}
	}
	return escaped.String()
}

func mermaidLabel(lines ...string) string {
	if len(lines) == 0 {
		return `" "` // an empty label is a syntax error
	}
	return quoteLines(lines, mermaidEscape, "<br>")
}

// WriteMermaid draws an explicit system as a Mermaid flowchart, in the manner
// of [System.WriteDOT].
func (s *System) WriteMermaid(w io.Writer, marked ...StateID) error {
	drawings, err := s.draw(marked)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "flowchart TD\n\tclassDef marked fill:#ffdddd,stroke:#b00020,stroke-width:2px")
	shapes := [...][2]string{stateShape: {"(", ")"}, finalShape: {"[[", "]]"}, pointShape: {"((", "))"}}
	for i, d := range drawings {
		fmt.Fprintf(out, "\tsubgraph m%d [%s]\n", i, mermaidLabel(d.name))
		for _, n := range d.nodes {
			class := ""
			if n.marked {
				class = ":::marked"
			}
			fmt.Fprintf(out, "\t\t%s%s%s%s%s\n", n.id, shapes[n.shape][0], mermaidLabel(n.label...), shapes[n.shape][1], class)
		}
		for _, a := range d.arrows {
			link := "-->"
			if a.dashed {
				link = "-.->"
			}
			if len(a.label) > 0 {
				link += "|" + mermaidLabel(a.label...) + "|"
			}
			fmt.Fprintf(out, "\t\t%s %s %s\n", a.from, link, a.to)
		}
		fmt.Fprintln(out, "\tend")
	}
	return out.Flush()
}
