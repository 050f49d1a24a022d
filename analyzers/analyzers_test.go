package analyzers_test

import (
	"strings"
	"testing"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/analysistest"

	"github.com/chanvet/chanvet/analyzers"
	"github.com/chanvet/chanvet/analyzers/kexhaustive"
	"github.com/chanvet/chanvet/analyzers/ksafety"
)

func TestEachPassIsValidAndDocumented(t *testing.T) {
	if err := analysis.Validate(analyzers.All()); err != nil {
		t.Fatal(err)
	}
	for _, a := range analyzers.All() {
		if !strings.HasPrefix(a.Doc, "report ") || !strings.Contains(a.Doc, "\n\nCategory ") {
			t.Errorf("%s: the doc lacks its title or its categories:\n%s", a.Name, a.Doc)
		}
		for _, name := range []string{"strict", "max-states"} {
			if a.Flags.Lookup(name) == nil {
				t.Errorf("%s has no flag -%s", a.Name, name)
			}
		}
	}
}

func TestEachPassReportsItsOwnCategories(t *testing.T) {
	const fixtures = "../testdata/drivers"
	analysistest.Run(t, fixtures, ksafety.Analyzer, "./closer")
	d := analysistest.Run(t, fixtures, kexhaustive.Analyzer, "./generated")[0].Action.Diagnostics[0]
	if d.Category != "blocked-send" || len(d.Related) == 0 {
		t.Errorf("got category %q and %d related positions, want blocked-send and some", d.Category, len(d.Related))
	}
	if len(d.SuggestedFixes) == 0 || !strings.Contains(string(d.SuggestedFixes[0].TextEdits[0].NewText), "1") {
		t.Errorf("got fixes %v, want capacity 1", d.SuggestedFixes)
	}
}
