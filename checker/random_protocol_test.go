package checker_test

import (
	"flag"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/checker"
)

var protocolScale = flag.Int("protocols", 1, "multiply the number of random protocols by `N`")

// sketch is a protocol under construction: for each machine, its transitions.
type sketch [][]string

func (s sketch) add(machine, from int, action string, to int) {
	s[machine] = append(s[machine], fmt.Sprintf("q%d %s q%d\n", from, action, to))
}

func (s sketch) String() string {
	var text strings.Builder
	for _, transitions := range s {
		if !slices.ContainsFunc(transitions, func(t string) bool { return strings.HasPrefix(t, "q0 ") }) {
			transitions = nil
		}
		fmt.Fprintf(&text, ".outputs .state graph\n%s.marking q0 .end\n", strings.Join(transitions, ""))
	}
	return text.String()
}

// scattered has arbitrary transitions: mixed states, internal steps, sends to oneself.
func scattered(random *rand.Rand, machines int) sketch {
	s := make(sketch, machines)
	tidy := random.IntN(2) == 0
	for machine := range s {
		states := 1 + random.IntN(4)
		for from := range states {
			sign := "!??"[random.IntN(3)]
			for range 1 + random.IntN(3)/2 {
				peer := (machine + 1 + random.IntN(machines-1)) % machines
				if !tidy && random.IntN(3) == 0 {
					sign, peer = "!?"[random.IntN(2)], random.IntN(machines)
				}
				action := fmt.Sprintf("%d %c %c", peer, sign, "aaab"[random.IntN(4)])
				if !tidy && random.IntN(10) == 0 {
					action = "tau"
				}
				s.add(machine, from, action, random.IntN(states+1))
			}
		}
	}
	return s
}

// conversing projects a few random conversations, so that its runs go deep.
// Receives are often postponed, which makes the bound matter.
func conversing(random *rand.Rand, machines int) sketch {
	s := make(sketch, machines)
	fresh := 1
	loops := random.IntN(3) == 0
	for range 1 + random.IntN(2) {
		actions, postponed := make([][]string, machines), make([][]string, machines)
		sender := 0
		for range 2 + random.IntN(5) {
			receiver, message := (sender+1+random.IntN(machines-1))%machines, "ab"[random.IntN(2)]
			actions[sender] = append(actions[sender], fmt.Sprintf("%d ! %c", receiver, message))
			postponed[receiver] = append(postponed[receiver], fmt.Sprintf("%d ? %c", sender, message))
			if random.IntN(4) > 0 {
				actions[receiver], postponed[receiver] = append(actions[receiver], postponed[receiver]...), nil
			}
			if random.IntN(3) > 0 {
				sender = receiver
			}
		}
		for machine := range s {
			from, all := 0, append(actions[machine], postponed[machine]...)
			for i, action := range all {
				to := fresh
				if fresh++; loops && i == len(all)-1 {
					to = 0
				}
				s.add(machine, from, action, to)
				from = to
			}
		}
	}
	return s
}

// randomProtocols yields the same protocols on every run, with their text.
func randomProtocols(t *testing.T, seed uint64, count, mostMachines int) iter.Seq2[*automata.System, string] {
	return func(yield func(*automata.System, string) bool) {
		random := rand.New(rand.NewPCG(seed, 0))
		for i := range count * *protocolScale {
			generate := []func(*rand.Rand, int) sketch{scattered, conversing}[i%2]
			text := generate(random, 2+random.IntN(mostMachines-1)).String()
			if !yield(protocolOf(t, text), text) {
				return
			}
		}
	}
}

// tally makes sure that a property test has seen each of its outcomes.
type tally map[string]int

func (c tally) note(what string, outcome bool) { c[fmt.Sprint(what, " ", outcome)]++ }

func (c tally) requireBoth(t *testing.T, whats ...string) {
	t.Helper()
	for _, what := range whats {
		if c[what+" true"] == 0 || c[what+" false"] == 0 {
			t.Errorf("%s was true %d times and false %d times", what, c[what+" true"], c[what+" false"])
		}
	}
}

var kmcProperties = []string{"obi", "ibi", "sibi", "cibi", "exhaustive", "eventual_reception", "progress", "safe"}

func checkAgainstDefinitions(t *testing.T, system *automata.System, text string, bound int, seen tally) {
	t.Helper()
	literal := exploreLiterally(system, bound, false, 250)
	if literal == nil {
		return
	}
	fails := literal.violations()
	synchronous := exploreLiterally(system, 0, false, -1).violations()
	fails["smc"] = synchronous["exhaustive"] || synchronous["progress"]
	seen.note("a chained race", fails["sibi"] && !fails["cibi"])
	for _, unreduced := range []bool{true, false} {
		report, err := checker.CheckKMC(t.Context(), system, checker.KMCOptions{
			Scope: checker.Scope{Bound: bound, Exact: true}, Unreduced: unreduced, Related: true,
		})
		if err != nil {
			t.Fatal(err)
		}
		if unreduced && report.States != len(literal.configs) {
			t.Fatalf("%s\nbound %d: %d states, want %d", text, bound, report.States, len(literal.configs))
		}
		for _, property := range append([]string{"stable", "smc"}, kmcProperties...) {
			f := report.Findings.Find(property)
			seen.note(property, f.Holds)
			if f.Holds == fails[property] || !f.Holds && f.Reason == "" || property != "smc" && !literal.replays(f.Trace) {
				t.Fatalf("%s\nbound %d, unreduced %t: wrong %+v", text, bound, unreduced, f)
			}
		}
		// The half of the paper's theorem 3 that is true.
		holds := report.Findings.Hold
		if holds("csa", "obi", "cibi", "bound_agnostic") && !holds("exhaustive") {
			t.Fatalf("%s\nbound %d: %+v", text, bound, report.Findings)
		}
	}
}

func TestKMCAgainstDefinitions(t *testing.T) {
	seen := tally{}
	for system, text := range randomProtocols(t, 1, 600, 4) {
		checkAgainstDefinitions(t, system, text, 1, seen)
		checkAgainstDefinitions(t, system, text, 2, seen)
	}
	seen.requireBoth(t, append([]string{"stable", "smc", "a chained race"}, kmcProperties...)...)
}

func TestReferenceAgainstDefinitions(t *testing.T) {
	for _, row := range referenceRows(t, "kmc.tsv") {
		checkAgainstDefinitions(t, referenceProtocol(t, row["file"]), row["file"], boundOf(t, row), tally{})
	}
}

func TestReductionChangesNoAnswer(t *testing.T) {
	seen := tally{}
	for system, text := range randomProtocols(t, 2, 1500, 5) {
		for bound := 1; bound <= 2; bound++ {
			full, reduced := exactKMC(t, system, bound, true), exactKMC(t, system, bound, false)
			seen.note("smaller", reduced.States < full.States)
			for _, property := range kmcProperties {
				if full.Findings.Hold(property) != reduced.Findings.Hold(property) || full.Verdict != reduced.Verdict {
					t.Fatalf("%s\nbound %d:\n%+v\n%+v", text, bound, full, reduced)
				}
			}
		}
	}
	seen.requireBoth(t, "smaller")
}

func TestVerdictsLast(t *testing.T) {
	seen := tally{}
	for system, text := range randomProtocols(t, 3, 800, 4) {
		report, err := checker.CheckKMC(t.Context(), system, checker.KMCOptions{Scope: checker.Scope{Bound: 2}})
		if err != nil {
			t.Fatal(err)
		}
		if report.Verdict == checker.Open {
			continue
		}
		seen.note("safe", report.Verdict == checker.Safe)
		for bound := report.Bound; bound <= report.Bound+2; bound++ {
			if exactKMC(t, system, bound, false).Findings.Hold("safe") != (report.Verdict == checker.Safe) {
				t.Fatalf("%s\n%s from %d on (%s), but not at %d", text, report.Verdict, report.Bound, report.Reason, bound)
			}
		}
	}
	seen.requireBoth(t, "safe")
}

func compatibility(t *testing.T, system *automata.System, scope checker.Scope, goal string) checker.Findings {
	t.Helper()
	report, err := checker.CheckCompatibility(t.Context(), system, checker.CompatibilityOptions{Scope: scope, Goal: goal})
	if err != nil {
		t.Fatal(err)
	}
	return report.Findings
}

func TestMailboxesAgainstDefinitions(t *testing.T) {
	seen := tally{}
	for system, text := range randomProtocols(t, 4, 300, 4) {
		options := checker.StabilityOptions{Scope: checker.Scope{Bound: 2}}
		report := mailboxStability(t, system, options)
		options.Unreduced = true
		if whole := mailboxStability(t, system, options); fmt.Sprint(whole.Bounds, whole.Proved) != fmt.Sprint(report.Bounds, report.Proved) {
			t.Fatalf("%s\n%+v\n%+v", text, whole, report)
		}
		for _, row := range report.Bounds {
			literal := exploreLiterally(system, row.Bound, true, 250)
			if literal == nil {
				break
			}
			fails := literal.violations()
			unread := fails["eventual_reception"] || row.Bound == 0 && fails["exhaustive"]
			found := compatibility(t, system, checker.Scope{Queues: automata.Mailbox, Bound: row.Bound, Exact: true}, "")
			got := fmt.Sprint(row.States, row.WellFormed, found.Hold("deadlock_free"), found.Hold("receptions"))
			want := fmt.Sprint(len(literal.configs), !fails["well_formed"], !fails["deadlock_free"], !fails["deadlock_free"] && !unread)
			if got != want || !literal.replays(found.Find("receptions").Trace) {
				t.Fatalf("%s\nbound %d: got %s, want %s; %+v", text, row.Bound, got, want, found)
			}
			seen.note("well_formed", row.WellFormed)
			seen.note("receptions", found.Hold("receptions"))
		}
	}
	seen.requireBoth(t, "well_formed", "receptions")
}

func TestProvedCompatibilityLasts(t *testing.T) {
	seen := tally{}
	for system, text := range randomProtocols(t, 5, 600, 3) {
		early := compatibility(t, system, checker.Scope{Queues: automata.Mailbox, Bound: 1}, "")
		late := compatibility(t, system, checker.Scope{Queues: automata.Mailbox, Bound: 3, Exact: true}, "")
		for _, f := range early {
			if f.Proved {
				seen.note(f.Property, f.Holds)
			}
			if f.Proved && late.Hold(f.Property) != f.Holds {
				t.Fatalf("%s\nwrong at bound 3: %+v", text, f)
			}
		}
		if early.Find("half_duplex") == nil {
			continue
		}
		bothQueued := slices.ContainsFunc(exploreLiterally(system, 2, false, -1).configs, func(c *literalConfig) bool { return len(c.queues) == 2 })
		if early.Hold("half_duplex") == bothQueued ||
			!bothQueued && (early.Hold("strong_sync") != late.Hold("strong_async") || early.Hold("weak_sync") != late.Hold("weak_async")) {
			t.Fatalf("%s\nboth queues used: %t; %+v", text, bothQueued, early)
		}
	}
	seen.requireBoth(t, "deadlock_free", "receptions", "complementary", "strong_async", "weak_async", "half_duplex", "hiding")
}
