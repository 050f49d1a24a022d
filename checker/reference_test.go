package checker_test

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/checker"
)

const referenceFolder = "../../shared/automata"

// referenceRows reads a table of expected values, each row by column name.
func referenceRows(t *testing.T, name string) []map[string]string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(referenceFolder, name))
	if err != nil {
		t.Skipf("the reference systems are absent: %v", err)
	}
	reader := csv.NewReader(strings.NewReader(string(data)))
	reader.Comma = '\t'
	records, err := reader.ReadAll()
	if err != nil || len(records) < 2 {
		t.Fatalf("%s has %d rows: %v", name, len(records), err)
	}
	var rows []map[string]string
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, column := range records[0] {
			row[column] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func referenceProtocol(t *testing.T, name string) *automata.System {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(referenceFolder, name))
	if err != nil {
		t.Skipf("the reference systems are absent: %v", err)
	}
	return protocolOf(t, string(data))
}

func protocolOf(t testing.TB, text string) *automata.System {
	t.Helper()
	system, err := automata.Read("protocol", strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return system
}

func boundOf(t *testing.T, row map[string]string) int {
	t.Helper()
	bound, err := strconv.Atoi(row["k"])
	if err != nil {
		t.Fatal(err)
	}
	return bound
}

func exactKMC(t testing.TB, system *automata.System, bound int, unreduced bool) *checker.KMCReport {
	t.Helper()
	report, err := checker.CheckKMC(t.Context(), system, checker.KMCOptions{Scope: checker.Scope{Bound: bound, Exact: true}, Unreduced: unreduced})
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func TestReferenceKMC(t *testing.T) {
	for _, row := range referenceRows(t, "kmc.tsv") {
		system, bound := referenceProtocol(t, row["file"]), boundOf(t, row)
		full, reduced := exactKMC(t, system, bound, true), exactKMC(t, system, bound, false)
		got := map[string]string{"states": strconv.Itoa(full.States), "transitions": strconv.Itoa(full.Transitions)}
		for _, finding := range full.Findings {
			got[finding.Property] = strconv.FormatBool(finding.Holds)
			if reduced.Findings.Hold(finding.Property) != finding.Holds {
				t.Errorf("%s at %d: reduction changes %s", row["file"], bound, finding.Property)
			}
		}
		for column, want := range row {
			if column != "file" && column != "k" && want != "-" && got[column] != want {
				t.Errorf("%s at %d: %s is %s, want %s", row["file"], bound, column, got[column], want)
			}
		}
	}
}

func mailboxStability(t testing.TB, system *automata.System, options checker.StabilityOptions) *checker.StabilityReport {
	t.Helper()
	options.Queues = automata.Mailbox
	report, err := checker.CheckStability(t.Context(), system, options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func TestReferenceMailboxes(t *testing.T) {
	for _, row := range referenceRows(t, "mailbox.tsv") {
		system, bound := referenceProtocol(t, row["file"]), boundOf(t, row)
		for _, unreduced := range []bool{false, true} {
			report := mailboxStability(t, system, checker.StabilityOptions{Scope: checker.Scope{Bound: bound}, Unreduced: unreduced})
			last := report.Bounds[len(report.Bounds)-1]
			if last.Bound != bound && !report.Proved {
				t.Fatalf("%s ends at %d without a proof", row["file"], last.Bound)
			}
			got := fmt.Sprint(last.States, last.WellFormed, last.EquivalentToNext)
			if want := row["states"] + " " + row["well_formed"] + " " + row["equivalent_to_next"]; got != want {
				t.Errorf("%s at %d, unreduced %t: got %s, want %s", row["file"], bound, unreduced, got, want)
			}
		}
	}
}

func TestReferenceLateChanges(t *testing.T) {
	for name, want := range map[string]int{"late/changes-at-2.txt": 2, "late/changes-at-3.txt": 3} {
		system := referenceProtocol(t, name)
		for _, estimate := range []checker.Estimate{checker.FromOne, checker.FromSends, checker.FromIncoming} {
			for _, bisect := range []bool{false, true} {
				report := mailboxStability(t, system, checker.StabilityOptions{Scope: checker.Scope{Bound: 10}, Estimate: estimate, Bisect: bisect})
				if report.StableFrom != want || !report.Proved || report.Guess != 0 {
					t.Errorf("%s: stable from %d, proved %t, guess %d; want %d, true, 0", name, report.StableFrom, report.Proved, report.Guess, want)
				}
			}
		}
		if report := mailboxStability(t, system, checker.StabilityOptions{Scope: checker.Scope{Bound: want - 2}}); report.Proved {
			t.Errorf("%s is proved stable from the equivalence of its first bounds", name)
		}
	}
}
