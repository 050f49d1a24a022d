package automata

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
)

// maxPromelaBuffer bounds a channel's length, for SPIN allocates by capacity.
const maxPromelaBuffer = 255

// WritePromela writes an explicit system for the model checker SPIN.
//
// Each machine is a proctype and state N is its label sN. States that are
// Final or Excused have the label end_sN instead, so that a deadlock is an
// invalid end state. A panic in state N violates an assertion on the flag
// send_on_closed_sN, double_close_sN or nil_close_sN; a deadlock in a state
// whose excuse fails, on stuck_sN; and a buffer that outgrows 255 messages, on
// overflow_sN. A panic, an Exit or a Cutoff sets halted, which stops everything.
//
// The macros DOUBTFUL, OPTIONAL, HAZARD and RESCUE switch those transitions on
// and off. All but the last are 1 unless spin is told otherwise, with -D.
func (s *System) WritePromela(w io.Writer) error {
	if err := s.validateExplicit(); err != nil {
		return err
	}
	p := newPromela(s)
	var processes bytes.Buffer
	for id := range s.Machines {
		p.writeProcess(&processes, MachineID(id))
	}
	var text bytes.Buffer
	p.writeDeclarations(&text)
	text.Write(processes.Bytes())
	if p.halts {
		text.WriteString("\n/* Keeps a halted system from counting as a deadlock. */\n" +
			"active proctype after_halt() {\nend:\n\thalted;\n\tdo\n\t:: halted\n\tod\n}\n")
	}
	_, err := text.WriteTo(w)
	return err
}

// A promela translates one system. Promela lacks three things:
//
//   - Guards on a rendezvous. Such a channel becomes an array of three, and a
//     side whose guard fails turns to an element that the other side never uses.
//   - Updates by both sides of a rendezvous in one step. The sender passes a
//     ticket, by which the receiver makes the updates for it.
//   - Processes that end in any order. An instance that was spawned and has
//     ended waits at end_idle until it is needed again.
type promela struct {
	*System
	channels []channelUse
	machines []machineUse
	tickets  map[*Transition]int
	effects  []string // by ticket, from 1
	faults   []string // the flags that assertions use
	trusts   [len(trustWords)]bool
	halts    bool
	wide     bool // a message does not fit a byte
}

type channelUse struct {
	closable bool
	// Of a rendezvous:
	guarded bool // it is an array of three
	polled  bool // its messages say whether the sender has a Default
	tickets bool // its messages carry a ticket
}

type machineUse struct {
	states   []StateID
	children []StateID // where a Spawn starts it
}

func newPromela(s *System) *promela {
	p := &promela{
		System: s, tickets: map[*Transition]int{},
		channels: make([]channelUse, len(s.Channels)), machines: make([]machineUse, len(s.Machines)),
	}
	for id, state := range s.States {
		p.machines[state.Machine].states = append(p.machines[state.Machine].states, StateID(id))
		p.halts = p.halts || len(state.Excused) > 0
		for i := range state.Transitions {
			p.survey(&state.Transitions[i], &state)
		}
	}
	for _, state := range s.States {
		for i := range state.Transitions {
			if t := &state.Transitions[i]; t.Action == Send && p.isRendezvous(t) && len(p.aftermath(t)) > 0 {
				p.effects = append(p.effects, strings.Join(p.aftermath(t), "; "))
				p.tickets[t], p.channels[t.Channel].tickets = len(p.effects), true
			}
		}
	}
	return p
}

// survey notes which parts of the translation a transition needs.
func (p *promela) survey(t *Transition, from *State) {
	p.trusts[t.Trust] = true
	p.halts = p.halts || t.Action == Exit || t.Action == Cutoff || t.Action == Close || t.Action == Spawn && t.Limit > 0
	switch {
	case t.Action == Spawn:
		if use := &p.machines[p.States[t.Child].Machine]; !slices.Contains(use.children, t.Child) {
			use.children = append(use.children, t.Child)
		}
	case !t.UsesChannel() || t.Channel == NilChannel:
	case t.Action == Close:
		p.channels[t.Channel].closable = true
		p.channels[t.Channel].guarded = p.isRendezvous(t)
	case t.Action == Send || t.Action == Receive:
		p.halts = p.halts || p.Channels[t.Channel].Capacity > maxPromelaBuffer
		p.wide = p.wide || t.Message > 255 || t.Message < 0 && (t.Action == Send || t.Message != AnyMessage)
		if use := &p.channels[t.Channel]; p.isRendezvous(t) {
			polls := slices.ContainsFunc(from.Transitions, func(t Transition) bool { return t.Action == Default })
			use.polled = use.polled || polls
			use.guarded = use.guarded || polls || len(t.Guards) > 0 || t.Trust != Sure
		}
	}
}

func (p *promela) isRendezvous(t *Transition) bool {
	return t.Channel != NilChannel && p.Channels[t.Channel].Capacity == 0
}

// identifier makes a name that is unique by its number, and safe in Promela and C.
func identifier[ID ~int32](prefix string, id ID, name string) string {
	words := strings.FieldsFunc(name, func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
	joined := strings.Join(append([]string{fmt.Sprint(prefix, id)}, words...), "_")
	return joined[:min(len(joined), 32)]
}

func (p *promela) process(id MachineID) string   { return identifier("p", id, p.Machines[id].Name) }
func (p *promela) channel(id ChannelID) string   { return identifier("c", id, p.Channels[id].Name) }
func (p *promela) variable(id VariableID) string { return identifier("v", id, p.Variables[id].Name) }

func (p *promela) message(id MessageID) string {
	if p.isNamed(id) {
		return identifier("m", id, p.Messages[id])
	}
	return fmt.Sprint(id)
}

var commentEscaper = strings.NewReplacer("*", "∗", `\`, "∖")

// comment returns text as a comment. SPIN cannot read very long lines.
func comment(text string) string {
	if text == "" {
		return ""
	}
	return fmt.Sprintf(" /* %.100s */", commentEscaper.Replace(oneLine(text)))
}

func siteText(site *Site) string {
	if site == nil {
		return ""
	}
	return site.Text
}

func (p *promela) writeDeclarations(out *bytes.Buffer) {
	out.WriteString("/* Check with: spin -run -DNOREDUCE FILE */\n\n")
	for trust := Doubtful; trust <= Rescue; trust++ {
		if value := 1; p.trusts[trust] {
			if trust == Rescue {
				value = 0
			}
			fmt.Fprintf(out, "#ifndef %s\n#define %[1]s %d\n#endif\n", strings.ToUpper(trustWords[trust]), value)
		}
	}
	for id := range MessageID(len(p.Messages)) {
		fmt.Fprintf(out, "#define %s %d\n", p.message(id), id)
	}
	for id := range ChannelID(len(p.Channels)) {
		p.declareChannel(out, id)
	}
	for id := range VariableID(len(p.Variables)) {
		fmt.Fprintf(out, "int %s;\n", p.variable(id))
	}
	for id, use := range p.machines {
		if len(use.children) == 0 {
			continue
		}
		first := 1
		if machine := p.Machines[id]; machine.Spawned || p.hasEnded(machine.Start) {
			first = 0
		}
		fmt.Fprintf(out, "byte running_p%d = %d, processes_p%[1]d = %[2]d;\n", id, first)
		for _, child := range use.children {
			fmt.Fprintf(out, "byte starting_s%d;\n", child)
		}
	}
	if p.halts {
		out.WriteString("bool halted;\n")
	}
	for _, fault := range slices.Compact(slices.Sorted(slices.Values(p.faults))) {
		fmt.Fprintf(out, "bool %s;\n", fault)
	}
	if len(p.effects) > 0 {
		out.WriteString("int ticket;\n\ninline update_for_sender() {\n\tif\n")
		for i, effect := range p.effects {
			fmt.Fprintf(out, "\t:: ticket == %d -> %s\n", i+1, effect)
		}
		out.WriteString("\t:: else\n\tfi;\n\tticket = 0\n}\n")
	}
}

func (p *promela) declareChannel(out *bytes.Buffer, id ChannelID) {
	use, name, fields := p.channels[id], p.channel(id), "byte"
	if p.wide {
		fields = "int"
	}
	if use.polled {
		fields += ", bit"
	}
	if use.tickets {
		fields += ", int"
	}
	if use.guarded {
		name += "[3]"
	}
	fmt.Fprintf(out, "chan %s = [%d] of { %s };\n", name, min(p.Channels[id].Capacity, maxPromelaBuffer), fields)
	if use.closable {
		fmt.Fprintf(out, "bool closed_c%d;\n", id)
	}
}

func (p *promela) hasEnded(id StateID) bool {
	return p.States[id].Final && len(p.States[id].Transitions) == 0
}

// idles reports whether an instance that comes to a state is free for reuse.
func (p *promela) idles(id StateID) bool {
	return p.hasEnded(id) && len(p.machines[p.States[id].Machine].children) > 0
}

func (p *promela) label(id StateID) string {
	switch state := &p.States[id]; {
	case p.idles(id):
		return "end_idle"
	case state.Final || len(state.Excused) > 0:
		return fmt.Sprint("end_s", id)
	}
	return fmt.Sprint("s", id)
}

func (p *promela) writeProcess(out *bytes.Buffer, id MachineID) {
	machine, use := p.Machines[id], p.machines[id]
	active, parameter, provided, entry := "active ", "", "", "goto "+p.label(machine.Start)
	switch {
	case machine.Spawned && len(use.children) == 0:
		return
	case machine.Spawned || p.idles(machine.Start):
		active, parameter, entry = "", "bit spawned", "goto end_idle"
	case len(use.children) > 0:
		parameter, entry = "bit spawned", "if :: spawned -> spawned = 0; goto end_idle :: else -> "+entry+" fi"
	}
	if p.halts {
		provided = " provided (!halted)"
	}
	fmt.Fprintf(out, "\n%sproctype %s(%s)%s {%s\n\t%s;\n", active, p.process(id), parameter, provided, comment(machine.Name), entry)
	if len(use.children) > 0 {
		writeChoice(out, "end_idle:", convert(use.children, func(child StateID) string {
			return fmt.Sprintf("atomic { starting_s%d > 0 -> starting_s%[1]d-- }; goto %s", child, p.label(child))
		}))
	}
	for _, state := range use.states {
		if !p.idles(state) {
			writeChoice(out, p.label(state)+":"+comment(strings.Join(p.stateLabel(state), ", ")), p.options(state))
		}
	}
	out.WriteString("}\n")
}

func writeChoice(out *bytes.Buffer, heading string, options []string) {
	if len(options) == 0 {
		options = []string{"false"}
	}
	fmt.Fprintf(out, "%s\n\tif\n\t:: %s\n\tfi;\n", heading, strings.Join(options, "\n\t:: "))
}
