package checker_test

// The worked examples of the five papers, rebuilt from their text.

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/checker"
)

// expectFindings takes names of properties: "!" before one that must fail, and
// "=" or "~" after one that must or must not be proved.
func expectFindings(t *testing.T, findings checker.Findings, want string) {
	t.Helper()
	for _, word := range strings.Fields(want) {
		f := findings.Find(strings.Trim(word, "!=~"))
		if f == nil || f.Holds == strings.HasPrefix(word, "!") || !f.Holds && f.Reason == "" ||
			strings.HasSuffix(word, "=") && !f.Proved || strings.HasSuffix(word, "~") && f.Proved {
			t.Errorf("want %s, got %+v", word, f)
		}
	}
}

const twoForOne = "P: rec x . Q!a; Q!a; Q?b; x "

func TestKMCPaper(t *testing.T) {
	for _, test := range []struct {
		name, text string
		bound      int // at which the search up to 4 ends
		verdict    checker.Safety
		want       string
	}{
		{"example 1: client, server and logger", `
			C: rec x . S!req; S!data; {S?ko; x, S?ok; end, S?err; end}
			S: rec x . C?req; {C!ko; C?data; x, C!ok; C?data; rec y . L!log; y}
			L: rec y . S?log; y`,
			1, checker.Safe, "csa directed obi sibi safe stable exhaustive !smc"},
		{"example 2: stable but not safe", "P: {Q!a; end, Q!b; end} Q: {P?a; end, P?b; R!c; end} R: Q?c; end",
			1, checker.Unsafe, "directed exhaustive stable eventual_reception !progress !safe"},
		{"example 4: one queue must grow", twoForOne + "Q: rec x . P!b; P?a; x",
			4, checker.Open, "directed !exhaustive !stable !bound_agnostic"},
		{"example 4: 1-MC", twoForOne + "Q: rec x . P?a; P?a; P!b; x",
			1, checker.Safe, "exhaustive safe stable bound_agnostic smc"},
		{"example 4: 2-MC but not stable", twoForOne + "Q: P!b; rec x . P!b; P?a; P?a; x",
			2, checker.Safe, "exhaustive safe !stable bound_agnostic"},
		{"example 7: never received", "P: rec x . S?c; x S: rec x . {R!a; P!b; x} R: rec x . S?a; x",
			1, checker.Unsafe, "directed !exhaustive !eventual_reception !stable"},
		{"example 9: not synchronisable", "P: Q!a; Q?c; Q!b; Q?d; end Q: P!c; P!d; P?a; P?b; end",
			1, checker.Safe, "exhaustive safe stable !smc"},
		{"example 13: safe but never exhaustive", `
			P: rec x . {Q!a; x, Q!b; rec y . {Q?c; y, Q?d; end}}
			Q: rec x . {P!c; x, P!d; rec y . {P?a; y, P?b; end}}`,
			4, checker.Open, "!exhaustive"},
		{"E.1: rock, paper, scissors", `
			P: {Q!r; {Q?r; end, Q?p; end}, Q!p; {Q?r; end, Q?p; end}}
			Q: {P!r; {P?r; end, P?p; end}, P!p; {P?r; end, P?p; end}}`,
			1, checker.Safe, "exhaustive safe !smc"},
		{"E.2: a game that is CIBI but not SIBI", `
			A: rec x . {B!win; B?sig; C?msg; x, C!win; B?sig; C?msg; x}
			B: rec x . {A?win; C!lose; A!sig; x, C?lose; A!sig; x}
			C: rec x . {A?win; B!lose; A!msg; x, B?lose; A!msg; x}`,
			1, checker.Safe, "!directed ibi !sibi cibi"},
		{"E.6: never OBI", "P: rec x . {Q!a; x, R!b; end} Q: rec x . P?a; x R: {P?b; end, end}",
			1, checker.Unsafe, "!obi exhaustive !progress"},
		{"theorem 3: a larger bound lets a choice be made sooner", "P: Q!a; {Q!x; end, Q!y; end} Q: P?a; {P?x; end, P?y; end}",
			1, checker.Safe, "directed exhaustive !bound_agnostic"},
		{"finite, though outside the theorem", "P: R!a; end Q: R!b; end R: {P?a; Q?b; end, Q?b; P?a; end}",
			1, checker.Safe, "!ibi !cibi safe="},
	} {
		t.Run(test.name, func(t *testing.T) {
			report, err := checker.CheckKMC(t.Context(), protocolOf(t, test.text), checker.KMCOptions{Scope: checker.Scope{Bound: 4}, Related: true})
			if err != nil {
				t.Fatal(err)
			}
			if report.Bound != test.bound || report.Verdict != test.verdict {
				t.Errorf("%s at %d, want %s at %d", report.Verdict, report.Bound, test.verdict, test.bound)
			}
			if want := report.Findings.Hold("cibi", "obi", "exhaustive"); report.ExistentiallyBounded != want {
				t.Errorf("existentially bounded is not %t", want)
			}
			expectFindings(t, report.Findings, test.want)
		})
	}
}

// Both are 1-MC and yet fail at bound 2, so bound 1 must prove nothing.
func TestKMCPaperOutsideTheTheorem(t *testing.T) {
	for name, want := range map[string][2]string{
		"kmc/nondir/inv-ext-choice-k2.txt":   {"obi ibi !cibi exhaustive safe~", "!ibi !exhaustive !safe"}, // example 3
		"kmc/nondir/directednessce-safe.txt": {"!obi cibi exhaustive safe~", "obi !safe="},                 // example 5
	} {
		for i := range want {
			expectFindings(t, exactKMC(t, referenceProtocol(t, name), i+1, false).Findings, want[i])
		}
	}
}

func TestKMCPaperFamily(t *testing.T) {
	for _, size := range [][3]int{{5, 20, 1}, {26, 10, 1}, {1, 2, 10}} {
		system := protocolOf(t, exchangingPairs(size[0], size[1], size[2]))
		report, err := checker.CheckKMC(t.Context(), system, checker.KMCOptions{Scope: checker.Scope{Bound: 100, Budget: 20_000}})
		if err != nil || report.Verdict != checker.Safe || report.Bound != size[1] {
			t.Errorf("%v: %+v, %v", size, report, err)
		}
	}
	// This one is wide enough for the search to use a second goroutine.
	if report := exactKMC(t, protocolOf(t, exchangingPairs(3, 3, 1)), 3, true); report.States != 37*37*37 || report.Transitions != 3*37*37*60 {
		t.Errorf("%d states, %d transitions", report.States, report.Transitions)
	}
}

const acknowledging = "C: rec x . S!request; S?result; S!ack; x "

func TestStabilityPaper(t *testing.T) {
	for _, test := range []struct {
		name, text string
		from       int
		proved     bool
		wellFormed bool
	}{
		{"figure 1", acknowledging + "S: rec x . C?request; C!result; C?ack; x", 0, true, true},
		{"figure 2, logging last", acknowledging + "S: rec x . C?request; C!result; C?ack; D!log; x D: rec x . S?log; x", 1, false, true},
		{"figure 2, logging first", acknowledging + "S: rec x . C?request; C!result; D!log; C?ack; x D: rec x . S?log; x", 2, false, true},
		{"figure 4", "P: Q!c; Q?d; rec x . Q!a; Q!b; x Q: P!d; P?c; rec x . P?a; P?b; x", 1, false, true},
		{"figure 5", "P: rec x . Q!a; Q!b; x Q: R!c; rec x . P?a; P?b; x R: Q?c; end", -1, false, true},
		{"a mailbox fixes the order", "P: R!a; end Q: R!b; end R: P?a; Q?b; end", 2, true, false},
	} {
		report := mailboxStability(t, protocolOf(t, test.text), checker.StabilityOptions{Scope: checker.Scope{Bound: 5}})
		last := report.Bounds[len(report.Bounds)-1]
		if report.StableFrom != test.from || report.Proved != test.proved || last.WellFormed != test.wellFormed {
			t.Errorf("%s: %+v", test.name, report)
		}
		if f := report.Findings.Find("equivalent_to_next"); (f != nil && len(f.Trace) > 0) != (test.from != 0) {
			t.Errorf("%s: wrong witness %+v", test.name, f)
		}
	}
}

func TestStabilityStrategies(t *testing.T) {
	// Q sends 4 in a row, and 5 are sent to P, which may take none of them.
	system := protocolOf(t, "P: R?z; Q?a; Q?a; Q?a; R?y; rec x . Q?a; x Q: P!a; P!a; P!a; R!go; end R: P!z; Q?go; P!y; end")
	for _, test := range []struct {
		estimate checker.Estimate
		bisect   bool
		probes   []int
	}{
		{checker.FromOne, false, []int{0, 1, 2, 3, 4, 5}},
		{checker.FromSends, true, []int{0, 4, 8, 6, 5}},
		{checker.FromSends, false, []int{0, 4, 5}},
		{checker.FromIncoming, true, []int{0, 5, 3, 4}},
		{checker.FromIncoming, false, []int{0, 5, 4}},
	} {
		report := mailboxStability(t, system, checker.StabilityOptions{Scope: checker.Scope{Bound: 10}, Estimate: test.estimate, Bisect: test.bisect})
		if !slices.Equal(report.Probes, test.probes) || report.Guess != 5 || report.StableFrom != 5 {
			t.Errorf("%+v: probes %v, guess %d, stable from %d", test, report.Probes, report.Guess, report.StableFrom)
		}
	}
}

const (
	twoRequestServer = "S: rec x . {R?r1; R!a1; x, R?r2; R!a2; x, R?e; end} "
	patientRequester = "R: rec x . {S!r1; S?a1; x, S!r2; S?a2; x, S!e; end}"
	eagerRequester   = "R: rec x . {S!r1; x, S!r2; x, S?a1; x, S?a2; x, S!e; end}"
	haggle           = `
		P: {Q!o1; rec w . {Q?o2; {Q!o1; w, Q!a1; end, Q!c1; end}, Q?a2; end, Q?c2; end},
		    Q?o2; rec t . {Q!o1; {Q?o2; t, Q?a2; end, Q?c2; end}, Q!a1; end, Q!c1; end}}
		Q: {P!o2; rec w . {P?o1; {P!o2; w, P!a2; end, P!c2; end}, P?a1; end, P?c1; end},
		    P?o1; rec t . {P!o2; {P?o1; t, P?a1; end, P?c1; end}, P!a2; end, P!c2; end}}`
)

var fourMailboxes = checker.Scope{Queues: automata.Mailbox, Bound: 4}

func TestChoreographyPaperSynchronizability(t *testing.T) {
	for _, test := range []struct {
		name, text string
		prefixes   bool
		want       string
	}{
		{"system 1", twoRequestServer + eagerRequester, false, "!language= !simulation= !weak= !branching="},
		{"system 2", twoRequestServer + patientRequester, false, "language= simulation= weak= branching="},
		{"system 3", "R: rec x . {S!r; S?a; x, S!r1; x, S!r2; x, S!e; end} S: rec x . {R?r; R!a; x, R?r1; x, R?r2; x, R?e; end}",
			false, "language~ simulation~ weak~ branching~"},
		{"haggle", haggle, false, "language !simulation !weak !branching"},
		{"haggle, by prefixes", haggle, true, "!language"},
		{"a receiver that decides early", "P: Q!a; end Q: {tau; P?a; end, tau; end}", true, "language simulation !weak !branching"},
	} {
		t.Run(test.name, func(t *testing.T) {
			report, err := checker.CheckSynchronizability(t.Context(), protocolOf(t, test.text), checker.LanguageOptions{Scope: fourMailboxes, Prefixes: test.prefixes})
			if err != nil {
				t.Fatal(err)
			}
			expectFindings(t, report.Findings, test.want)
		})
	}
}

func TestSynchronizabilityLooksPastBoundOne(t *testing.T) {
	report, err := checker.CheckSynchronizability(t.Context(), referenceProtocol(t, "late/changes-at-3.txt"), checker.LanguageOptions{Scope: fourMailboxes})
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range report.Findings {
		if f.Holds || f.From != 3 || len(f.Trace) == 0 {
			t.Errorf("want a failure at bound 3, got %+v", f)
		}
	}
}

func TestConformance(t *testing.T) {
	const (
		inTurn  = "rec x . {R->S:r1; S->R:a1; x, R->S:r2; S->R:a2; x, R->S:e; end}"
		patient = twoRequestServer + patientRequester
	)
	for _, test := range []struct {
		name, text, choreography, want string
		trace                          []string // against equality
	}{
		{"system 2", patient, inTurn, "inclusion= equality= simulation= bisimulation=", nil},
		{"system 1", twoRequestServer + eagerRequester, inTurn, "!inclusion= !equality= !simulation= !bisimulation=",
			[]string{"R->S:r1", "R->S:r1", "S->R:a1", "S->R:a1", "R->S:e", "end"}},
		{"an unused option", patient, "rec x . {R->S:r1; S->R:a1; x, R->S:r2; S->R:a2; x, R->S:e; end, R->S:abort; end}",
			"inclusion !equality= simulation !bisimulation", []string{"R->S:abort", "end"}},
		{"an early choice", "A: B!a; {B!x; end, B!y; end} B: A?a; {A?x; end, A?y; end}", "{A->B:a; A->B:x; end, A->B:a; A->B:y; end}",
			"inclusion equality !simulation= !bisimulation=", nil},
		{"a late choice", "A: {B!a; B!x; end, B!a; B!y; end} B: A?a; {A?x; end, A?y; end}", "A->B:a; {A->B:x; end, A->B:y; end}",
			"inclusion equality simulation !bisimulation", nil},
		{"an early end", "A: B!a; end B: A?a; end", "A->B:a; A->B:b; end", "!inclusion !simulation", []string{"A->B:a", "end"}},
		{"no final state", "A: rec x . env?go; B!a; x B: rec x . A?a; x", "rec x . env->A:go; A->B:a; x", "equality~ bisimulation~", nil},
		{"only with room for two", "A: B!a; B!a; C!b; end B: C?c; A?a; A?a; end C: A?b; B!c; end", "A->B:a; A->B:a; A->C:b; C->B:c; end",
			"equality= bisimulation=", nil},
	} {
		t.Run(test.name, func(t *testing.T) {
			system := protocolOf(t, test.text)
			choreography, err := automata.ReadChoreography("choreography", strings.NewReader(test.choreography), system)
			if err != nil {
				t.Fatal(err)
			}
			report, err := checker.CheckConformance(t.Context(), system, choreography, checker.LanguageOptions{Scope: checker.Scope{Bound: 4}})
			if err != nil {
				t.Fatal(err)
			}
			expectFindings(t, report.Findings, test.want)
			if diff := cmp.Diff(test.trace, report.Findings.Find("equality").Trace); diff != "" {
				t.Error(diff)
			}
		})
	}
}

// webApplication is the case study of the compatibility paper. Its server does
// something after it is freed.
func webApplication(then string) string {
	return `
		Client:    I!request; I?ack; rec x . {tau; S!access; x, tau; I!terminate; S?invoice; end}
		I:  rec x . {Client?request; S!setup; Client!ack; {Client?terminate; S!free; x, Client?error; S!alarm; x}, end}
		S:  rec x . {I?setup; rec y . {Client?access; y, I?free; ` + then + ` DB!log; x, I?alarm; DB!log; x}, end}
		DB: rec x . {S?log; x, end}`
}

func producer(own, other string) string {
	return fmt.Sprintf("%s: rec x . {env?material; tau; {%[2]s!ready; x, %[2]s!fail; x}, %[2]s?ready; tau; x, %[2]s?fail; x} ", own, other)
}

func TestCompatibilityPapers(t *testing.T) {
	for _, test := range []struct{ name, text, goal, want string }{
		{"peers, figure 2", "C: rec x . S!request; S?result; D!log; x S: rec x . C?request; C!result; x D: rec x . C?log; x", "log",
			"sync_deadlock_free sync_complementary deadlock_free~ receptions~ complementary~ goal="},
		{"peers, figure 3 without internal choice", "P: {Q!a; end, Q!b; end} Q: P?a; end", "Q.s1", "sync_deadlock_free !sync_receptions sync_goal"},
		{"peers, figure 3", "P: {tau; Q!a; end, tau; Q!b; end} Q: P?a; end", "", "!sync_deadlock_free !deadlock_free="},
		{"peers, figure 4", "P: Q!a; Q?b; end Q: P!b; P?a; end", "", "!sync_deadlock_free deadlock_free= receptions= !half_duplex !weak_sync weak_async="},
		{"peers, case study", webApplication(""), "", "!sync_deadlock_free !sync_receptions !sync_complementary !deadlock_free="},
		{"peers, case study mended", webApplication("Client!invoice;"), "error",
			"sync_deadlock_free sync_receptions !sync_complementary !sync_goal deadlock_free receptions !complementary= !goal"},
		{"a deadlock that room removes", "P: Q!a; Q!a; Q?b; Q?b; end Q: P!b; P!b; P?a; P?a; end", "", "deadlock_free= receptions="},
		{"components, example 1", "M: rec x . env?material; tau; {U!ready; x, U!fail; x} U: rec x . {M?ready; tau; x, M?fail; x}", "",
			"!strong_sync weak_sync observationally_io_separated half_duplex !strong_async= weak_async="},
		{"components, figure 3", "A: {B!a; B?ack; end, B?b; B!ack; end} B: {A!b; A?ack; end, A?a; A!ack; end}", "",
			"strong_sync !half_duplex !io_separated !strong_async= !weak_async="},
		{"components, examples 2 and 3", producer("A", "B") + producer("B", "A"), "", "!half_duplex !weak_sync hiding weak_async= !strong_async="},
		{"components, conclusion", "A: B?a; B!b; end B: end", "", "!hiding half_duplex weak_async="},
		{"components, separated but not observationally", "A: {B!a; end, tau; B?b; end} B: A?a; end", "", "io_separated !observationally_io_separated"},
		{"components, an open action is not internal", "A: B!a; end B: env?go; A?a; end", "", "!weak_sync !weak_async= receptions="},
	} {
		t.Run(test.name, func(t *testing.T) {
			expectFindings(t, compatibility(t, protocolOf(t, test.text), fourMailboxes, test.goal), test.want)
		})
	}
}

func TestProtocolLimits(t *testing.T) {
	growing := protocolOf(t, "P: rec x . {Q!a; x, Q!b; x} Q: R!c; rec x . {P?a; x, P?b; x} R: Q?c; end")
	options := checker.StabilityOptions{Scope: checker.Scope{Bound: 1000, Budget: 500}}
	if report := mailboxStability(t, growing, options); !errors.Is(report.Stopped, checker.ErrBudget) || len(report.Bounds) != 6 {
		t.Errorf("past the budget: %+v", report)
	}
	exact := checker.KMCOptions{Scope: checker.Scope{Bound: 1_000_000, Exact: true, Budget: 500}, Unreduced: true}
	if _, err := checker.CheckKMC(t.Context(), growing, exact); !errors.Is(err, checker.ErrBudget) {
		t.Errorf("past the budget at once: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	exact.Budget, exact.Progress = 0, func(_, states int) {
		if states > 1000 {
			cancel()
		}
	}
	if _, err := checker.CheckKMC(ctx, growing, exact); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled during the search: %v", err)
	}
	if _, err := checker.CheckKMC(t.Context(), growing.WithQueues(automata.Mailbox, 1), exact); err == nil || !strings.Contains(err.Error(), "has no Ends") {
		t.Errorf("not a protocol: %v", err)
	}
}
