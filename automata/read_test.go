package automata_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"github.com/chanvet/chanvet/automata"
)

const (
	typesSample = `-- déjà vu, 通信
C: rec x . S!req<int>; { S?ok; end, S?ko; tau<retry>; x }
/* the
   server */
S: rec x . { C?req< int >; env!log; { C!ok; x, C!ko; x }, end }
`
	machinesSample = `.outputs -- déjà vu
.state graph
q0 Server ! req q1
q1 1 ? ok q2
q1 tau q0
.marking q0
.end

.outputs Server
.state graph
idle 0 ? req busy
busy 0 ! ok idle
busy env ? kill dead
.final idle
.marking idle
.end
`
)

func readText(t *testing.T, text string) *automata.System {
	t.Helper()
	system, err := automata.Read("f", strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return system
}

// listing gives one line for each state; ">" marks the initial and "*" a final one.
func listing(s *automata.System) []string {
	var lines []string
	for id, state := range s.States {
		machine := s.Machines[state.Machine]
		line := machine.Name + "." + state.Name
		if machine.Start == automata.StateID(id) {
			line = ">" + line
		}
		if state.Final {
			line += "*"
		}
		for _, t := range state.Transitions {
			label := "tau"
			if sign := map[automata.Action]string{automata.Send: "!", automata.Receive: "?"}[t.Action]; sign != "" {
				label = s.Channels[t.Channel].Name + sign + s.Messages[t.Message]
			} else if t.Site != nil {
				label += "(" + t.Site.Text + ")"
			}
			line += fmt.Sprintf(" %s %s", label, s.States[t.To].Name)
		}
		lines = append(lines, line)
	}
	return lines
}

func checkListing(t *testing.T, system *automata.System, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, listing(system)); diff != "" {
		t.Error(diff)
	}
}

func TestReadSessionTypes(t *testing.T) {
	checkListing(t, readText(t, typesSample),
		">C.s0 C->S!req<int> s1", "C.s1 S->C?ok s2 S->C?ko s3", "C.s2*", "C.s3 tau(retry) s0",
		">S.s0* C->S?req<int> s1", "S.s1 S->env!log s2", "S.s2 S->C!ok s0 S->C!ko s0")
}

func TestReadMachines(t *testing.T) {
	checkListing(t, readText(t, machinesSample),
		">0.q0 0->Server!req q1", "0.q1 Server->0?ok q2 tau q0", "0.q2*",
		">Server.idle* 0->Server?req busy", "Server.busy Server->0!ok idle env->Server?kill dead", "Server.dead")
}

func TestReadScopesAndKeywords(t *testing.T) {
	checkListing(t, readText(t, "rec: rec x . end!a; {tau!b; rec x . env!c; x, tau!d; x} end: end tau: end env: end"),
		">rec.s0 rec->end!a s1", "rec.s1 rec->tau!b s2 rec->tau!d s0", "rec.s2 rec->env!c s2",
		">end.s0*", ">tau.s0*", ">env.s0*")
}

func TestReadChoreography(t *testing.T) {
	protocol := readText(t, typesSample)
	for _, text := range []string{
		"rec x . C->S:req; {S->C:ko; x, end}",
		".outputs .state graph s0 C -> S : req s1 s1 1 -> 0 : ko s0 .marking s0 .final s1 .end",
	} {
		choreography, err := automata.ReadChoreography("f", strings.NewReader(text), protocol)
		if err != nil {
			t.Fatal(err)
		}
		checkListing(t, choreography, ">choreography.s0 C->S!req s1", "choreography.s1* S->C!ko s0")
	}
	_, err := automata.ReadChoreography("f", strings.NewReader("S!req; end"), protocol)
	if want := `f:1:2: expected "->", found "!"`; err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestWithMailboxes(t *testing.T) {
	protocol := readText(t, "A: C!m; end B: C!m; env?go; end C: A?m; B?m; end")
	before := listing(protocol)
	system := protocol.WithQueues(automata.Mailbox, 3)
	checkListing(t, system, ">A.s0 C!A.m s1", "A.s1*", ">B.s0 C!B.m s1", "B.s1 tau(env->B:go) s2", "B.s2*",
		">C.s0 C?A.m s1", "C.s1 C?B.m s2", "C.s2*")
	if diff := cmp.Diff([]automata.Channel{{Name: "C", Capacity: 3}}, system.Channels); diff != "" {
		t.Error(diff)
	}
	checkListing(t, protocol, before...)
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestReadIgnoresEncoding(t *testing.T) {
	for _, clean := range []string{typesSample, machinesSample} {
		crlf := strings.ReplaceAll(clean, "\n", "\r\n")
		for name, text := range map[string]string{
			"CRLF":              crlf,
			"CR":                strings.ReplaceAll(clean, "\n", "\r"),
			"BOM":               "\ufeff" + clean,
			"Ctrl-Z":            crlf + "\x1a",
			"tabs":              strings.ReplaceAll(clean, " ", "\t"),
			"no-break spaces":   strings.ReplaceAll(clean, " ", "\u00a0"),
			"Latin-1 comment":   strings.ReplaceAll(clean, "é", "\xe9"),
			"UTF-16LE":          inUTF16("\ufeff"+crlf, binary.LittleEndian),
			"UTF-16BE":          inUTF16("\ufeff"+crlf, binary.BigEndian),
			"UTF-16LE, no mark": inUTF16(clean, binary.LittleEndian),
			"UTF-16BE, no mark": inUTF16(clean, binary.BigEndian),
		} {
			if diff := cmp.Diff(readText(t, clean), readText(t, text)); diff != "" {
				t.Errorf("%s: %s", name, diff)
			}
		}
	}
}

func TestReadErrors(t *testing.T) {
	const header = ".outputs\n.state graph\n"
	for _, test := range []struct{ text, want string }{
		{"", `1:1: expected ".outputs" or the name of a participant, found the end of the file`},
		{"A: B!a\r\n\tend", `2:2: expected ";", found "end"`},
		{"Ä: Ä!; end", `1:6: expected a message, found ";"`},
		{"A: B!a; end", `1:4: expected the name of a machine, a number from 0 to 0 or "env", found "B"`},
		{"A: end\nA: end", `2:1: there is already a machine named "A"`},
		{"A: {A!a; end A!b; end}", `1:14: expected "," or "}", found "A"`},
		{"A: {A!a; rec x . A!a; x, A!b; x}", `1:31: expected an action, "{", "rec", "end" or a variable that "rec" has bound, found "x"`},
		{"A: rec x . x", `1:12: expected an action between "rec" and its variable, found "x"`},
		{"A: rec x . {x}", `1:13: expected an action or "end" to start this branch, found "x"`},
		{"A: end /* ", `1:8: expected "*/" to close this comment`},
		{"A end /* ", `1:3: expected ":", found "end"`},
		{"A: A!a<int; end", `1:7: expected ">" on the same line, after printable text, to close this "<"`},
		{"A: A!caf\xe9; end", `1:9: expected ";", found a byte that is not UTF-8 (save the file as UTF-8)`},
		{header + "q0 0 a q1", `3:6: expected "!" or "?", found "a"`},
		{header + "q0 0 ! a q1\n.end", `4:1: expected a transition or ".marking", found ".end"`},
		{header + "q0 0 ! a q1\n.marking q0", `4:12: expected ".final" or ".end", found the end of the file`},
		{header + "q0 0 ! a q1\n.marking Q0\n.end", `4:10: expected the initial state, one that occurs in a transition, found "Q0"`},
		{header + "q0 1 ! a q1\n.marking q0\n.end", `3:4: expected the name of a machine, a number from 0 to 0 or "env", found "1"`},
		{"\xff\xfeA", "1:1: the file starts as UTF-16 but has an odd number of bytes"},
		{"\xff\xfe\x00\x00", "1:1: the file is in UTF-32: save it as UTF-8 or UTF-16"},
		{"A:" + strings.Repeat("{", 100_000), "1:1003: choices are nested deeper than the limit of 1000"},
		{strings.Repeat("A: end\n", 1001), "1001:1: more than 1000 machines"},
		{strings.Repeat(" ", 4<<20+1), "1:1: the file is larger than the limit of 4 MiB"},
	} {
		_, err := automata.Read("f", strings.NewReader(test.text))
		if err == nil || err.Error() != "f:"+test.want {
			t.Errorf("%.60q:\n got %v\nwant f:%s", test.text, err, test.want)
		}
	}
}

func TestReadLongSequence(t *testing.T) {
	const length = 50_000
	system := readText(t, "A: "+strings.Repeat("rec x . A!a; ", length)+"end")
	if len(system.States) != length+1 {
		t.Errorf("got %d states, want %d", len(system.States), length+1)
	}
}

var placedError = regexp.MustCompile(`^f:[1-9]\d*:[1-9]\d*: [^\n]+$`)

func fuzzReader(f *testing.F, read func([]byte) (*automata.System, error), seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
		f.Add([]byte(inUTF16(seed, binary.LittleEndian)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		system, err := read(data)
		if err != nil {
			if !placedError.MatchString(err.Error()) {
				t.Fatalf("error without a position: %q", err)
			}
			return
		}
		if err := system.Validate(); err != nil {
			t.Fatal(err)
		}
	})
}

func readBytes(data []byte) (*automata.System, error) {
	system, err := automata.Read("f", bytes.NewReader(data))
	if err == nil {
		err = system.WithQueues(automata.Mailbox, 0).Validate()
	}
	return system, err
}

func FuzzReadSessionTypes(f *testing.F) { fuzzReader(f, readBytes, typesSample) }

func FuzzReadMachines(f *testing.F) { fuzzReader(f, readBytes, machinesSample) }

func FuzzReadChoreography(f *testing.F) {
	protocol, err := readBytes([]byte(typesSample))
	if err != nil {
		f.Fatal(err)
	}
	fuzzReader(f, func(data []byte) (*automata.System, error) {
		return automata.ReadChoreography("f", bytes.NewReader(data), protocol)
	}, "rec x . C->S:req; {S->C:ko; x, end}", ".outputs .state graph a C->S:m b .marking a .end")
}
