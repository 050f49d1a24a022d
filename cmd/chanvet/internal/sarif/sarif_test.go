package sarif

import (
	"bytes"
	"encoding/json"
	"errors"
	"go/token"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/chanvet/chanvet/internal/report"
)

// write returns the run for a finding on the given line, and its twin.
func write(t *testing.T, line int, err error) run {
	dir := t.TempDir()
	t.Chdir(dir)
	name := filepath.Join(dir, "a b.go")
	text := strings.Repeat("\r\n", line-1) + "é𝒳 <- x\r\n"
	if err := errors.Join(os.WriteFile(name, []byte(text), 0o666), os.Mkdir(".git", 0o777)); err != nil {
		t.Fatal(err)
	}
	arrow := token.Position{Filename: name, Line: line, Column: 8, Offset: strings.Index(text, "<-")}
	finding := report.Finding{
		Position: arrow, Category: report.ClosedSend, Message: "send on f[i](x) panics", Function: "F", Channel: "c",
		Goroutines: []report.Goroutine{{Name: "F"}, {Name: "idle"}, {Name: "worker"}},
		Schedule: []report.Step{
			{Goroutine: 0, Kind: report.Send, Position: arrow, Text: "sends", Peer: 2, PeerPosition: arrow},
			{Goroutine: 2, Kind: report.Close, Text: "closes", Peer: -1},
			{Goroutine: 0, Kind: report.Panics, Position: arrow, Text: "panics", Peer: -1},
		},
		Fixes: []report.Fix{{Message: "assign", Edits: []report.Edit{{Filename: name, Start: arrow.Offset, End: arrow.Offset + 2, Text: "="}}}},
	}
	var out bytes.Buffer
	var decoded log
	if err := Write(&out, Run{Findings: []report.Finding{finding, finding}, Err: err}); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(out.Bytes(), &decoded); err != nil {
		t.Fatal(err)
	}
	return decoded.Runs[0]
}

func expect[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestResult(t *testing.T) {
	out := write(t, 3, nil)
	r := out.Results[0]
	file := artifactLocation{URI: "a%20b.go", BaseID: "%SRCROOT%"}
	expect(t, "rule", out.Tool.Driver.Rules[r.RuleIndex].ID, "closed-send")
	expect(t, "level", r.Level, "error")
	expect(t, "message", r.Message.Text, `send on f\[i\](x) panics`)
	expect(t, "location", *r.Locations[0].Physical, physicalLocation{file, region{StartLine: 3, StartColumn: 5}})
	expect(t, "fix", r.Fixes[0].Changes, []artifactChange{{file, []replacement{{region{3, 5, 3, 7}, message{"="}}}}})

	order := make(map[string][]int)
	for _, thread := range r.CodeFlows[0].ThreadFlows {
		order[thread.Message.Text] = nil
		for _, step := range thread.Locations {
			order[thread.Message.Text] = append(order[thread.Message.Text], step.ExecutionOrder)
		}
	}
	expect(t, "schedule", order, map[string][]int{"F": {1, 3}, "worker": {1, 2}})
}

func TestFingerprintsSurviveMovesAndTellTwinsApart(t *testing.T) {
	before, after := write(t, 3, nil).Results, write(t, 30, nil).Results
	expect(t, "fingerprint", after[0].Fingerprints, before[0].Fingerprints)
	if cmp.Equal(before[0].Fingerprints, before[1].Fingerprints) {
		t.Errorf("two findings share the fingerprint %v", before[0].Fingerprints)
	}
}

func TestFailureIsRecorded(t *testing.T) {
	expect(t, "invocation", write(t, 1, errors.New("undefined: x")).Invocations,
		[]invocation{{Notifications: []notification{{"error", message{"undefined: x"}}}}})
}
