// Package golangci registers chanvet as a module plugin of golangci-lint v2.
// It is imported for that effect alone; docs/setup.md has the settings.
package golangci

import (
	"fmt"
	"slices"

	"github.com/golangci/plugin-module-register/register"
	"golang.org/x/tools/go/analysis"

	"github.com/chanvet/chanvet/analyzers"
	"github.com/chanvet/chanvet/analyzers/internal/pass"
	"github.com/chanvet/chanvet/internal/checked"
	"github.com/chanvet/chanvet/internal/report"
)

const name = "chanvet"

func init() { register.Plugin(name, newPlugin) }

// A plugin is the settings of the linter.
type plugin struct {
	Strict    bool     `json:"strict"`
	MaxStates int      `json:"max-states"`
	Disable   []string `json:"disable"` // names of passes
}

func newPlugin(settings any) (register.LinterPlugin, error) {
	p, err := register.DecodeSettings[plugin](settings)
	if err != nil {
		return nil, err
	}
	if p.MaxStates < 0 {
		return nil, fmt.Errorf("max-states is %d: want 0 or more", p.MaxStates)
	}
	passes := analyzers.All()
	for _, disabled := range p.Disable {
		if !slices.ContainsFunc(passes, func(a *analysis.Analyzer) bool { return a.Name == disabled }) {
			return nil, fmt.Errorf("cannot disable %q: the passes are %v", disabled, passes)
		}
	}
	return p, nil
}

// BuildAnalyzers returns one pass for all categories, named like the linter so
// that golangci-lint prints its messages as they are. It has no related
// positions: golangci-lint would make each an issue that //nolint misses.
func (p plugin) BuildAnalyzers() ([]*analysis.Analyzer, error) {
	reporter := &pass.Reporter{
		Options: checked.Options{Strict: p.Strict, MaxStates: p.MaxStates},
		Wants:   func(c report.Category) bool { return !slices.Contains(p.Disable, c.Pass()) },
	}
	return []*analysis.Analyzer{reporter.Analyzer(name, "report channel operations that can block forever or panic")}, nil
}

func (plugin) GetLoadMode() string { return register.LoadModeTypesInfo }
