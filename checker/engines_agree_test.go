package checker_test

import (
	"slices"
	"testing"

	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/checker"
)

// compareWithExplore checks what the search for Go models has in common with
// k-MC. In directed session automata a machine is stuck just if progress or
// exhaustivity fails, and a message is unread just if eventual reception does.
func compareWithExplore(t *testing.T, name string, system *automata.System, bound int, seen tally) {
	t.Helper()
	report := exactKMC(t, system, bound, true)
	result := checker.Explore(system.WithQueues(automata.PointToPoint, bound), checker.Options{Unreduced: true, Unread: true})
	has := func(kind checker.ViolationKind) bool {
		return slices.ContainsFunc(result.Violations, func(v checker.Violation) bool { return v.Kind == kind })
	}
	holds := report.Findings.Hold
	// Explore forgets in which of its last states a machine has ended.
	if !result.Complete || result.States > report.States {
		t.Errorf("%s at %d: Explore has %d states, and k-MC %d", name, bound, result.States, report.States)
	}
	if has(checker.Unread) == holds("eventual_reception") {
		t.Errorf("%s at %d: both unread and eventual reception are %t", name, bound, has(checker.Unread))
	}
	if live := holds("progress", "exhaustive"); has(checker.Stuck) == live && (live || holds("csa", "directed")) {
		t.Errorf("%s at %d: both stuck and live are %t", name, bound, live)
	}
	seen.note("stuck", has(checker.Stuck))
	seen.note("unread", has(checker.Unread))
}

func TestExploreAgreesOnReferenceProtocols(t *testing.T) {
	seen := tally{}
	for _, row := range referenceRows(t, "kmc.tsv") {
		compareWithExplore(t, row["file"], referenceProtocol(t, row["file"]), boundOf(t, row), seen)
	}
	seen.requireBoth(t, "stuck", "unread")
}

func TestExploreAgreesOnRandomProtocols(t *testing.T) {
	seen := tally{}
	for system, text := range randomProtocols(t, 6, 300, 3) {
		compareWithExplore(t, text, system, 2, seen)
	}
	seen.requireBoth(t, "stuck", "unread")
}
