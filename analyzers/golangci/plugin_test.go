package golangci

import (
	"strings"
	"testing"

	"golang.org/x/tools/go/analysis/analysistest"
)

func TestBadSettingsAreNamed(t *testing.T) {
	for want, settings := range map[string]map[string]any{
		"strikt":     {"strikt": true},
		"max-states": {"max-states": -1},
		"ksafe":      {"disable": []string{"ksafe"}},
	} {
		if _, err := newPlugin(settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("settings %v: got error %v, want one that names %s", settings, err, want)
		}
	}
}

func TestOneFindingIsOneIssue(t *testing.T) {
	p, err := newPlugin(nil)
	if err != nil {
		t.Fatal(err)
	}
	passes, err := p.BuildAnalyzers()
	if err != nil {
		t.Fatal(err)
	}
	for _, result := range analysistest.Run(t, "../../testdata/drivers", passes[0], "./closer", "./flush", "./generated", "./ignored") {
		for _, d := range result.Action.Diagnostics {
			if len(d.Related) > 0 {
				t.Errorf("%q has related positions", d.Message)
			}
		}
	}
}
