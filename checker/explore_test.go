package checker_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/checker"
	"github.com/chanvet/chanvet/internal/systemtest"
	"github.com/google/go-cmp/cmp"
)

// system parses a system whose lines may also end in semicolons.
func system(text string) *automata.System {
	return systemtest.Parse(strings.ReplaceAll(text, ";", "\n"))
}

// verdict lists the violations by kind and site, the uncertain ones with a "?".
func verdict(result *checker.Result) string {
	kinds := [...]string{
		checker.Stuck: "stuck", checker.SendOnClosed: "closed-send", checker.DoubleClose: "double-close",
		checker.NilClose: "nil-close", checker.Unread: "unread",
	}
	var words []string
	for _, v := range result.Violations {
		words = append(words, kinds[v.Kind]+" "+v.Site.Text+map[bool]string{false: "?"}[v.Certain])
	}
	slices.Sort(words)
	if result.CutOff {
		words = append(words, "cut off")
	}
	if !result.Complete {
		words = append(words, "incomplete")
	}
	return strings.Join(words, ", ")
}

type verdictCase struct{ name, system, want string }

func checkVerdicts(t *testing.T, opts checker.Options, cases []verdictCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			if got := verdict(checker.Explore(system(c.system), opts)); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestGoRules(t *testing.T) {
	checkVerdicts(t, checker.Options{}, []verdictCase{
		{"rendezvous", "machine a; s: c!0; machine b; r: c?", ""},
		{"capacity 0 holds nothing", "machine a; s: c!0 > r; r: c?", "stuck s"},
		{"a select does not meet itself", "machine a; s: c!0 | c?", "stuck s"},
		{"two instances in one state meet", "machine a; g: go(s) > h; h: go(s); spawned b; s: c!0 | c?", ""},
		{"a full buffer blocks", "chan c 1; machine a; s: c!0 > t; t: c!0", "stuck t"},
		{"first in, first out", "chan c 2; machine a; s: c!1 > t; t: c!-2 > r; r: c?-2", "stuck r"},
		{"two defaults never meet", "machine a; s: c!0 > met | default; met:; machine b; r: c? | default", ""},
		{"a default meets a parked partner", "machine a; s: c!0 > met | default; met:; machine b; r final: c?", "stuck met"},
		{"a partner may not have parked yet", "machine a; s: c!0 | default; machine b; r: c?", "stuck r"},
		{"room holds back a default", "chan c 1; machine a; s: c!0 | default > no; no:", ""},
		{"a closed channel holds back a default", "machine a; k: close(c) > r; r: closed(c) | default > no; no:", ""},
		{"a panic holds back a default", "machine a; k: close(c) > s; s: c!0 | default > no; no: close(nil)", "closed-send s"},
		{"a disabled case does not", "chan c 1; machine a; s: x==1 c!0 | default > yes; yes:", "stuck yes"},
		{"select picks any ready case", "machine a; k: close(done) > l; l: close(c) > s; s: closed(done) | c!0", "closed-send s"},
		{"close panics parked senders", "machine a; s: c!0; machine b; k: close(c)", "closed-send s"},
		{"a closed channel yields what it holds", "chan c 1; machine a; s: c!0 > k; k: close(c) > r; r: c? > z | closed(c) > no; z: closed(c); no:", ""},
		{"double close", "machine a; k: close(c) > l; l: close(c)", "double-close l"},
		{"cancelling may repeat", "machine a; k: close(c) > l; l: close(c) | closeclosed(c)", ""},
		{"a recovered send", "machine a; k: close(c) > s; s: c!0 | sendclosed(c) > after; after:", "stuck after"},
		{"recovery is by channel", "machine a; k: close(c) > s; s: c!0 | sendclosed(d)", "closed-send s"},
		{"nil is never ready", "machine a; s: nil!0; machine b; r: nil? | closed(nil)", "stuck r, stuck s"},
		{"nil close", "machine a; k: close(nil)", "nil-close k"},
		{"a waiting writer blocks new readers", `
			machine reader; first: writer==0 readers+=1 > again; again: writer==0 readers+=1 > out; out: readers+=-2
			machine writer; ask: writer=1 > wait; wait: readers==0 writer=0`, "stuck again, stuck wait"},
		{"both sides update, the sender first", "machine a; s: x==0 c!0 x=5; machine b; r: x==0 c? x+=1 > t; t: x==6", ""},
		{"nothing leaks once the process exits", "machine a; s: c!0; machine b; e: exit", ""},
		{"an exit that can be missed", "machine a; s: c!0; machine b; e: exit | x=1", "stuck s"},
		{"a cutoff never gives a finding", "machine a; s: c!0; machine b; e: cutoff", "cut off"},
		{"a spawn at its limit cuts off", "machine a; g: go(s,2) > g; spawned b; s: c!0", "cut off"},
		{"merged spawns count each other", "machine a; g independent: go(s,2) > h; h independent: go(s,2) > i; i independent: go(s,2); spawned b; s: c!0", "cut off"},
		{"ended instances do not count", "machine a; g: go(s,1) > r; r: c? > g; spawned b; s: c!0", ""},
		{"stuck while others run on", "machine a; s: c!0; machine b; p: d!0 > p; machine c; q: d? > q", "stuck s"},
		{"can eventually is enough", "machine a; s: c!0; machine b; p: x=1 > p | c?", ""},
		{"excused", "machine a; r x==0: c?", ""},
		{"an excuse is judged at rest", "machine a; r x==0: c?; machine b; u: x=1", "stuck r"},
	})
}

func TestTrust(t *testing.T) {
	const sender = "machine a; s: c!0; machine b;"
	checkVerdicts(t, checker.Options{}, []verdictCase{
		{"doubtful rescues", sender + "r: doubtful c?", ""},
		{"doubtful does not convict", sender + "p: doubtful | c?", "stuck s?"},
		{"a doubtful panic", "machine a; k: doubtful close(nil)", "nil-close k?"},
		{"stuck before the doubt", sender + "p: doubtful x=1 | doubtful x=2", "stuck s"},
		{"excused on one doubtful branch", "machine a; r x==1: c?; machine b; p: doubtful x=1 | doubtful x=2", "stuck r?"},
		{"a doubtful exit excuses", sender + "p: doubtful exit", ""},
		{"a doubtful case does not hold back a default", "chan c 1; machine a; s: doubtful c!0 | default > d; d:", "stuck d"},
		{"optional rescues", sender + "p final: optional > r; r: c?", ""},
		{"optional convicts", "machine a; p final: optional > s; s: c!0", "stuck s"},
		{"a cutoff behind optional rescues nobody", sender + "p final: optional > e; e: cutoff", "stuck s, cut off"},
		{"hazard convicts", "machine a; p final: hazard > k; k: close(nil)", "nil-close k"},
		{"hazard does not rescue", sender + "r final: hazard c?", "stuck s"},
		{"hazard does not move its own state", "machine a; p: hazard", "stuck p"},
		{"rescue rescues", sender + "p final: rescue > q; q: rescue > r; r: c?", ""},
		{"nothing behind rescue counts", sender + "p final: rescue > q; q: cutoff | close(nil) | exit | > z; z:", "stuck s"},
		{"rescue is tried only when needed", "machine a; p final: rescue x+=1 > p", ""},
		{"rescue with hazard is nothing", "machine a; s: hazard c!0; machine b; r final: rescue c?", "stuck s"},
	})
}

func TestUnread(t *testing.T) {
	const sender = "chan c 2; machine a; s: c!0;"
	checkVerdicts(t, checker.Options{}, []verdictCase{{"only on request", sender, ""}})
	checkVerdicts(t, checker.Options{Unread: true}, []verdictCase{
		{"left", sender, "unread c"},
		{"read", sender + "machine b; r: c?", ""},
		{"read by unseen code", sender + "machine b; r final: rescue c?", ""},
		{"exit", sender + "machine b; e: exit", ""},
		{"never empty, but read", "chan c 2; machine a; s: c!0 > t; t: c!0 > r; r: c? > t", ""},
	})
}

func TestEndlessSystems(t *testing.T) {
	const closer = "; machine b; k: close(c) > l; l: close(c)"
	checkVerdicts(t, checker.Options{MaxStates: 2000}, []verdictCase{
		{"an independent cycle", "machine a; p independent: > q; q independent: > p" + closer, "double-close l"},
		{"a cycle of choices", "machine a; p independent: > q | > p; q independent: > p | > q" + closer, "double-close l"},
		{"stuck beside a cycle", "machine a; p independent: > p; machine b; s: c!0", "stuck s"},
		{"a counter", "machine a; p independent: x+=1 > p" + closer, "double-close l, incomplete"},
		{"a chain of spawns", "machine a; p independent: go(p)" + closer, "double-close l"},
		{"ever more instances", "machine a; p independent: go(s) > p; spawned w; s final: d!0" + closer, "double-close l, incomplete"},
		{"a huge buffer", "chan c 1073741824; machine a; s: c!0 > t; t: c!1 > s", "incomplete"},
		{"unexplored parts may rescue", "machine a; s: c!0; machine b; p: x+=1 > p", "incomplete"},
		{"certain parts come first", "machine a; p: doubtful > q | > s; q: x+=1 > q; s: c!0", "stuck s, incomplete"},
		{"an endless rescue", "machine a; s: c!0; machine b; p final: rescue x+=1 > p", "incomplete"},
		{"a near rescue in an endless space", "machine a; s: c!0; machine b; p final: rescue x+=1 > p | rescue > r; r: c?", ""},
	})
}

// runaway unfolds an endless chain of new independent states.
type runaway struct {
	automata.Unfolder
	sys *automata.System
}

func (runaway) Abandoned() bool { return false }

func (r runaway) Unfold(id automata.StateID) {
	r.sys.States[id] = automata.State{Independent: true, Transitions: []automata.Transition{{To: automata.StateID(len(r.sys.States))}}}
	r.sys.States = append(r.sys.States, automata.State{Folded: true})
}

func TestEndlessChainCountsAgainstTheBudget(t *testing.T) {
	sys := system("machine a; p:; machine b; k: close(c) > l; l: close(c)")
	sys.States[sys.Machines[0].Start].Folded, sys.Unfolder = true, runaway{sys: sys}
	const budget = 1000
	if got, want := verdict(checker.Explore(sys, checker.Options{MaxStates: budget})), "double-close l, incomplete"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if len(sys.States) > 25*budget {
		t.Errorf("%d states were unfolded", len(sys.States))
	}
}

func TestWitnesses(t *testing.T) {
	for _, c := range []struct{ name, system, steps, end string }{
		{
			"merged steps and identities",
			"machine m; a independent: go(w) > b; b independent: go(w) > r; r: c?; spawned w; w independent: > s; s: c!0",
			"0:a+1 0:b+2 1:w 2:w 1:s+0", "ended ended stuck",
		},
		{"the partner is seen to leave", "machine a; s: c!0; machine b; p: > q | c?; q: x=1", "1:p 1:q", "stuck ended"},
		{"sure steps up to the doubt", "machine a; s: c!0; machine b; p: > q; q: doubtful", "1:p", "stuck running"},
		{"the short way, up to the panic", "machine a; p: > q | > k; q: x=1 > k; k: close(nil)", "0:p", "running"},
	} {
		t.Run(c.name, func(t *testing.T) {
			sys := system(c.system)
			v := checker.Explore(sys, checker.Options{}).Violations[0]
			var steps, end []string
			for _, step := range v.Witness {
				steps = append(steps, strings.TrimSuffix(fmt.Sprintf("%d:%s%+d", step.Instance, sys.States[step.From].Name, step.Peer), "-1"))
			}
			for _, instance := range v.Instances {
				instance.State = 0
				end = append(end, map[checker.Instance]string{{}: "running", {Ended: true}: "ended", {Stuck: true}: "stuck"}[instance])
			}
			if diff := cmp.Diff([][]string{strings.Fields(c.steps), strings.Fields(c.end)}, [][]string{steps, end}); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestOneViolationPerSite(t *testing.T) {
	sys := system("machine a; p: doubtful > unsure | > detour | > step; detour: > step2; step2: > far; step: > near; unsure:; far:; near:")
	shared := &automata.Site{Text: "shared"}
	for i := range sys.States {
		sys.States[i].Site = shared
	}
	violations := checker.Explore(sys, checker.Options{}).Violations
	if len(violations) != 1 || sys.States[violations[0].State].Name != "near" {
		t.Errorf("got %+v, want only the state near", violations)
	}
}

func TestIdenticalWorkersCountOnce(t *testing.T) {
	sys := system("chan c 1000; machine m; g independent: n<=999 n+=1 go(s) > g | n==1000; spawned w; s independent: > t; t: c!0")
	if result := checker.Explore(sys, checker.Options{}); verdict(result) != "" || result.Peak[0] != 1000 || result.HeldBack[0] || result.States > 5000 {
		t.Errorf("got %+v", result)
	}
}

func TestUnfoldIsReadable(t *testing.T) {
	lazy := systemtest.NewLazy(system(`chan c 2
		machine a; p: > q; q: x==0 > s; s: c!1 > t; t: c!2 > blocked; blocked: d!0 > never; never: > unseen; unseen:
		machine b; r final: c? y+=1 > r
		machine c; watch: y==2`))
	unfolded, images, complete := checker.Unfold(lazy.System, 0)
	got := map[string]int{}
	for _, state := range unfolded.States {
		got[state.Name] = len(state.Transitions)
	}
	want := map[string]int{"s": 1, "t": 1, "blocked": 1, "r": 2, "watch": 1, "end": 0, "not reached": 1}
	if diff := cmp.Diff(want, got); diff != "" || !complete {
		t.Errorf("complete: %v; transitions by state (-want +got):\n%s", complete, diff)
	}
	if start := unfolded.Machines[0].Start; unfolded.States[start].Name != "s" || images[lazy.System.Machines[0].Start] != start {
		t.Errorf("the plain steps at the start are not merged: images %v", images)
	}
}

func TestUnfoldKeepsAMessageThatLooksLikeAny(t *testing.T) {
	unfolded, _, _ := checker.Unfold(systemtest.NewLazy(system("machine a; s: c!-1 > t; t: c!-2; machine b; r final: c? > r")).System, 0)
	receives := unfolded.States[unfolded.Machines[1].Start].Transitions
	if len(receives) != 2 || receives[0].Message != -2 || receives[1].Message != -3 || verdict(checker.Explore(unfolded, checker.Options{})) != "" {
		t.Errorf("got the receives %+v", receives)
	}
}

func TestStableFrom(t *testing.T) {
	for _, c := range []struct {
		name, system string
		want         int // or -1
	}{
		{"no buffer is needed", "machine a; s: c!0; machine b; r: c?", 0},
		{"three sends and no receiver", "machine a; s: c!0 > t; t: c!0 > u; u: c!0", 3},
		{"a reply that overtakes", "machine a; s: c!0 > t; t: d!0; machine b; q: d? > r; r: c?", 1},
		{"a steady consumer hides the buffer", "machine a; s: c!0 > s; machine b; r: c? > r", 0},
		{"every capacity differs", "machine a; s: c!0 > s", -1},
		{"only a panic differs", "machine a; s: c!0 > p; p: c? > k; k: close(nil); machine b; r: c?", 1},
		{"over budget", "machine a; s: c!0 x+=1 > s; machine b; r: c? > r", -1},
	} {
		t.Run(c.name, func(t *testing.T) {
			sys := system("chan c 9;" + c.system)
			got, ok := checker.StableFrom(sys, 0, 5, 1000)
			if ok != (c.want >= 0) || ok && got != c.want || sys.Channels[0].Capacity != 9 {
				t.Errorf("got %d, %v and capacity %d; want %d", got, ok, sys.Channels[0].Capacity, c.want)
			}
		})
	}
}

// workerPool is shaped like an extracted model: a few channel operations and a
// lock, with chains of independent steps between them.
func workerPool(workers, jobs, chain int) *automata.System {
	var text strings.Builder
	via := func(name, target string) {
		for i := range chain {
			fmt.Fprintf(&text, "%s%d independent: %s > %[1]s%[4]d\n", name, i, map[bool]string{true: "setting==0"}[i%4 == 0], i+1)
		}
		fmt.Fprintf(&text, "%s%d independent: > %s\n", name, chain, target)
	}
	fmt.Fprintf(&text, "chan jobs 2\nchan results 2\nmachine main\nstart independent: n<=%d n+=1 go(take) > start | n==%d > collect\n", workers-1, workers)
	fmt.Fprintf(&text, "collect: got<=%d results? got+=1 > a0 | got==%d | close(done)\n", jobs-1, jobs)
	via("a", "collect")
	fmt.Fprintf(&text, "machine feeder\nfeed: sent<=%d jobs!0 sent+=1 > b0 | sent==%d close(jobs) | closed(done)\n", jobs-1, jobs)
	via("b", "feed")
	text.WriteString("spawned worker\ntake: jobs? > c0 | closed(jobs)\nlock: mu==0 mu=1 > unlock\nunlock: mu=0 > d0\ngive: results!0 > take | results!1 > take\n")
	via("c", "lock")
	via("d", "give")
	return systemtest.Parse(text.String())
}

func BenchmarkExplore(b *testing.B) {
	for _, size := range []struct {
		name                 string
		workers, jobs, chain int
		unreduced            bool
	}{
		{"tiny", 1, 1, 20, false}, {"typical", 3, 12, 20, false}, {"large", 12, 50, 20, false},
		{"short-chains", 2, 4, 3, false}, {"short-chains-unreduced", 2, 4, 3, true},
	} {
		b.Run(size.name, func(b *testing.B) {
			sys := systemtest.NewLazy(workerPool(size.workers, size.jobs, size.chain)).System
			var result *checker.Result
			for b.Loop() {
				result = checker.Explore(sys, checker.Options{Unreduced: size.unreduced})
			}
			b.ReportMetric(float64(result.States), "states")
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*result.Transitions), "ns/transition")
		})
	}
}
