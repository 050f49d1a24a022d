package automata_test

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"io"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/checker"
	"github.com/chanvet/chanvet/internal/spintest"
	"github.com/chanvet/chanvet/internal/systemtest"
	"github.com/google/go-cmp/cmp"
)

func exampleSystem() *automata.System {
	return systemtest.Parse(`
		chan c 1
		machine main
		  a: go(w,2) > b
		  b x==0: x<=1 c? x+=1 > b | doubtful exit
		spawned worker
		  w: c!0`)
}

// awkward has what is special to DOT, Mermaid, HTML, Promela and C.
const awkward = `*/ "q" \N &lt; <b>x</b> %%{init}%% |#1;] $$é$$ fa:fa-car \n ` + "`end`\\"

func awkwardSystem() *automata.System {
	const name = awkward + "\n#error\x00\xff"
	sys := exampleSystem()
	sys.Messages, sys.Variables[0].Name, sys.Channels[0].Name = []string{name}, name, name
	for i := range sys.Machines {
		sys.Machines[i].Name = name
	}
	for i := range sys.States {
		sys.States[i].Name, sys.States[i].Site.Text = name, awkward
	}
	return sys
}

func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var out strings.Builder
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func requireLines(t *testing.T, text string, lines ...string) {
	t.Helper()
	for _, line := range lines {
		if !strings.Contains(text, "\t"+line+"\n") {
			t.Errorf("no line %s in\n%s", line, text)
		}
	}
}

func TestDiagrams(t *testing.T) {
	sys := exampleSystem()
	requireLines(t, written(t, func(w io.Writer) error { return sys.WriteDOT(w, 4) }),
		`s0 [label="end", peripheries=2];`,
		`start1 -> s1 [label=""];`,
		`s1 -> s2 [label="spawn worker"];`,
		`s2 [label="b\nmay stay while x == 0"];`,
		`s2 -> s2 [label="if x <= 1\nc ? _\nx = x + 1"];`,
		`s2 -> stop2_1 [label="exit\n(doubtful)", style=dashed];`,
		`s4 [label="w", style="rounded,filled,bold", color="#b00020", fillcolor="#ffdddd"];`)
	requireLines(t, written(t, func(w io.Writer) error { return sys.WriteMermaid(w, 4) }),
		`subgraph m1 ["worker"]`, `s0[["end"]]`, `s4("w"):::marked`,
		`s2 -->|"if x #60;= 1<br>c ? #95;<br>x = x #43; 1"| s2`, `s2 -.->|"exit<br>(doubtful)"| stop2_1`)
}

func TestGraphvizShowsTextAsItIs(t *testing.T) {
	if _, err := exec.LookPath("dot"); err != nil {
		t.Skip("dot is not installed")
	}
	command := exec.Command("dot", "-Tsvg")
	command.Stdin = strings.NewReader(written(t, func(w io.Writer) error { return awkwardSystem().WriteDOT(w) }))
	svg, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	var picture struct {
		Texts []string `xml:"g>g>text"`
	}
	if err := xml.Unmarshal(svg, &picture); err != nil {
		t.Fatal(err)
	}
	if got, want := strings.Count(strings.Join(picture.Texts, "\n"), awkward), 2+2*5+1+1+3+2+1; got < want {
		t.Errorf("the text appears %d times, want %d:\n%q", got, want, picture.Texts)
	}
}

func TestMermaidLabelsHoldNoMarkup(t *testing.T) {
	text := written(t, func(w io.Writer) error { return awkwardSystem().WriteMermaid(w) })
	outside := regexp.MustCompile(`"([\pL\d ,!?=()\x{fffd}\x{2060}]|#\d+;|<br>)+"`).ReplaceAllString(text, "")
	if strings.ContainsAny(outside, "\"<&%$`") || strings.Contains(text, "#36;#36;") || !strings.Contains(text, "#60;b#62;x") {
		t.Errorf("markup is left in\n%s", text)
	}
}

func TestJSON(t *testing.T) {
	sys := systemtest.Parse("machine m\na x==0: x>=1 c!0 x+=2 > a | rescue cutoff")
	sys.States[0].Site, sys.States[1].Site.Text = nil, "<\"\n"
	sys.Channels[0].Site.Position.Filename, sys.Channels[0].Site.Position.Line = "a.go", 3
	var got bytes.Buffer
	if err := json.Compact(&got, []byte(written(t, sys.WriteJSON))); err != nil {
		t.Fatal(err)
	}
	const site = `"site":{"text":"\u003c\"\n"}`
	const want = `{"version":1,"machines":[{"name":"m","start":1}],"states":[{"name":"end","machine":0,"final":true,"transitions":[]},` +
		`{"name":"a","machine":0,"excused":[{"variable":0,"relation":"==","value":0}],` + site + `,"transitions":[` +
		`{"action":"send","channel":0,"message":0,"guards":[{"variable":0,"relation":"\u003e=","value":1}],` +
		`"updates":[{"variable":0,"add":true,"value":2}],"to":1,"trust":"sure",` + site + `},{"action":"cutoff","trust":"rescue",` + site + `}]}],` +
		`"channels":[{"name":"c","capacity":0,"site":{"posn":"a.go:3","text":"c"}}],"variables":["x"],"messages":[]}`
	if diff := cmp.Diff(want, got.String()); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestPlainQueuesGivePlainPromela(t *testing.T) {
	sys := systemtest.Parse("chan c 2\nmachine a\ns: c!0 > s\nmachine b\nr: c?0")
	sys.Messages = []string{"ping"}
	requireLines(t, written(t, sys.WritePromela), ":: c0_c!m0_ping; goto s1 /* s */", ":: c0_c?m0_ping; goto end_s2 /* r */")
}

func TestPromelaUnderSpin(t *testing.T) {
	unnamed := awkwardSystem()
	unnamed.States[2].Transitions, unnamed.States[2].Excused[0].Value = unnamed.States[2].Transitions[:1], 7
	for _, c := range []struct {
		name string
		sys  *automata.System
		want map[spintest.Fault]bool
	}{
		{"awkward names and a failed excuse", unnamed, map[spintest.Fault]bool{{Kind: checker.Stuck, State: 2}: true}},
		{"rendezvous with defaults, guards and updates", systemtest.Parse(`
			machine a
			  s: c!0 > wrong | default > t
			  t: x==0 d!-5 x=5
			  wrong: close(nil)
			machine b
			  r: c? | default > q
			  q: x==1 d? > bad | x==0 d?-5 x+=1 > u
			  u: x==6 close(c) > v
			  v: c!0
			  bad: close(nil)`), map[spintest.Fault]bool{{Kind: checker.SendOnClosed, State: 8}: true}},
		{"endless spawns that end out of order, and a huge buffer", systemtest.Parse(`
			chan big 1073741824
			machine a
			  g: go(w,3) > h
			  h: go(w,3) > r
			  r: c? > h | big!0 > k
			  k: close(big) > l
			  l: close(big)
			spawned b
			  w: c!0`), map[spintest.Fault]bool{{Kind: checker.DoubleClose, State: 5}: true}},
	} {
		t.Run(c.name, func(t *testing.T) {
			if diff := cmp.Diff(c.want, spintest.Compare(t, c.sys)); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestWritersRefuseWhatTheyCannotShow(t *testing.T) {
	lazy := systemtest.NewLazy(exampleSystem()).System
	for _, err := range []error{lazy.WriteDOT(io.Discard), lazy.WriteMermaid(io.Discard), lazy.WriteJSON(io.Discard), lazy.WritePromela(io.Discard)} {
		if err == nil || !strings.Contains(err.Error(), "not explicit") {
			t.Errorf("got %v for a system with an Unfolder", err)
		}
	}
	if err := exampleSystem().WriteDOT(io.Discard, 9); err == nil || err.Error() != "marked state 9 does not exist" {
		t.Errorf("got %v for a state out of range", err)
	}
}

func TestValidate(t *testing.T) {
	spawn := func(s *automata.System) *automata.Transition { return &s.States[1].Transitions[0] }
	receive := func(s *automata.System) *automata.Transition { return &s.States[2].Transitions[0] }
	for want, damage := range map[string]func(*automata.System){
		`machine 0 ("main"): start state 9 does not exist`:   func(s *automata.System) { s.Machines[0].Start = 9 },
		`channel 0 ("c"): capacity -1 is negative`:           func(s *automata.System) { s.Channels[0].Capacity = -1 },
		`state 0 ("end"): machine 2 does not exist`:          func(s *automata.System) { s.States[0].Machine = 2 },
		`state 1 ("a"): transition 0: limit -1 is negative`:  func(s *automata.System) { spawn(s).Limit = -1 },
		"but the system has no Unfolder":                     func(s *automata.System) { s.States[0].Folded = true },
		"child state -1 does not exist":                      func(s *automata.System) { spawn(s).Child = -1 },
		"target state 4 belongs to machine 1":                func(s *automata.System) { spawn(s).To = 4 },
		"action 99 does not exist":                           func(s *automata.System) { spawn(s).Action = 99 },
		"trust 9 does not exist":                             func(s *automata.System) { spawn(s).Trust = 9 },
		"channel 1 does not exist":                           func(s *automata.System) { receive(s).Channel = 1 },
		"relation 4 does not exist":                          func(s *automata.System) { receive(s).Guards[0].Relation = 4 },
		"transition 0: variable 1 does not exist":            func(s *automata.System) { receive(s).Updates[0].Variable = 1 },
		`state 2 ("b"): variable 5 does not exist`:           func(s *automata.System) { s.States[2].Excused[0].Variable = 5 },
		"in a system with an Unfolder may lead to ByMessage": func(s *automata.System) { receive(s).To = automata.ByMessage },
	} {
		sys := exampleSystem()
		damage(sys)
		if err := sys.Validate(); err == nil || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	lazy := systemtest.NewLazy(exampleSystem()).System
	checker.Explore(lazy, checker.Options{})
	if err := lazy.Validate(); err != nil {
		t.Errorf("a partly unfolded system: %v", err)
	}
}
