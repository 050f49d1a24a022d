package fix

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chanvet/chanvet/internal/report"
)

const source = "package p\n\nvar a, b = make(chan int), make(chan bool)\n"

// A change replaces old by new, right after the first occurrence of after.
type change struct{ after, old, new string }

func findings(t *testing.T, text string, fixes ...[]change) (string, []report.Finding) {
	name := filepath.Join(t.TempDir(), "p.go")
	if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	var all []report.Finding
	for _, changes := range fixes {
		var fix report.Fix
		for _, c := range changes {
			start := strings.Index(text, c.after) + len(c.after)
			fix.Edits = append(fix.Edits, report.Edit{Filename: name, Start: start, End: start + len(c.old), Text: c.new})
		}
		all = append(all, report.Finding{Fixes: []report.Fix{fix}})
	}
	return name, all
}

func TestPlan(t *testing.T) {
	one, two := change{"chan int", "", ", 1"}, change{"chan int", "", ", 2"}
	other := change{"chan bool", "", ",3"}
	withOne := strings.Replace(source, "int", "int, 1", 1)
	withBoth := strings.Replace(withOne, "bool", "bool, 3", 1)
	dos := func(text string) string { return "\uFEFF" + strings.ReplaceAll(text, "\n", "\r\n") }
	for _, test := range []struct {
		name, text string
		fixes      [][]change
		want       string
		left       int
	}{
		{"out of order and unformatted", source, [][]change{{other}, {one}}, withBoth, 0},
		{"shared edit", source, [][]change{{one}, {one, other}}, withBoth, 0},
		{"rival insertion drops the whole fix", source, [][]change{{one}, {other, two}}, withOne, 1},
		{"overlap", source, [][]change{{one}, {{"= ", "make(chan int)", "0"}}}, withOne, 1},
		{"CRLF and byte-order mark", dos(source), [][]change{{one, {"bool)", "", "\nvar c int"}}}, dos(withOne + "var c int\n"), 0},
	} {
		t.Run(test.name, func(t *testing.T) {
			name, all := findings(t, test.text, test.fixes...)
			plan, err := NewPlan(all)
			if err != nil {
				t.Fatal(err)
			}
			if err := plan.Write(); err != nil {
				t.Fatal(err)
			}
			if got, _ := os.ReadFile(name); string(got) != test.want || len(plan.Left) != test.left {
				t.Errorf("got %q with %d left, want %q with %d", got, len(plan.Left), test.want, test.left)
			}
		})
	}
}

func TestBadEditFailsTheWholePlan(t *testing.T) {
	for want, bad := range map[string]change{
		"not valid Go": {"chan int", "", "(("},
		"does not fit": {"bool)", "more than there is", ""},
	} {
		_, all := findings(t, source, []change{bad})
		if _, err := NewPlan(all); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}
