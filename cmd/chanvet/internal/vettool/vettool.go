// Package vettool speaks the protocol of go vet -vettool.
//
// It stands in for x/tools' unitchecker, which type-checks every dependency and
// runs every pass on it. Here a dependency costs its summary at most, and one
// from the standard library is not even read.
package vettool

import (
	"archive/zip"
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/chanvet/chanvet/analyzers"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/fix"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/output"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/unit"
	"github.com/chanvet/chanvet/internal/checked"
	"github.com/chanvet/chanvet/internal/report"
)

// Invoked reports whether the arguments are those of a call by go vet.
func Invoked(args []string) bool {
	if len(args) == 0 {
		return false
	}
	last := args[len(args)-1]
	if strings.HasSuffix(last, ".cfg") {
		info, err := os.Stat(last)
		return err == nil && !info.IsDir()
	}
	return last == "-V=full" || last == "-flags"
}

type tool struct {
	options         checked.Options
	json, fix, diff bool
	passes          map[string]*bool
	flags           *flag.FlagSet
}

// Main answers one call by go vet, and returns the exit code.
func Main(args []string, stdout, stderr io.Writer) int {
	t := &tool{flags: flag.NewFlagSet("chanvet", flag.ContinueOnError), passes: make(map[string]*bool)}
	t.flags.SetOutput(stderr)
	t.options.RegisterFlags(t.flags)
	t.flags.BoolVar(&t.json, "json", false, "print findings as JSON")
	t.flags.BoolVar(&t.fix, "fix", false, "apply the checked fixes")
	t.flags.BoolVar(&t.diff, "diff", false, "with -fix, print a diff and change nothing")
	for _, a := range analyzers.All() {
		t.passes[a.Name] = t.flags.Bool(a.Name, false, "enable the "+a.Name+" pass")
	}

	var err error
	switch args[len(args)-1] {
	case "-V=full":
		err = printVersion(stdout)
	case "-flags":
		err = t.printFlags(stdout)
	default:
		if t.flags.Parse(args) != nil {
			return 2
		}
		err = t.run(args[len(args)-1], stdout)
	}
	if err != nil {
		fmt.Fprintln(stderr, err)
		return 1
	}
	return 0
}

// printVersion gives go vet the key under which it caches this tool's results.
func printVersion(w io.Writer) error {
	id, err := unit.ToolID()
	if err == nil {
		_, err = fmt.Fprintf(w, "chanvet version devel buildID=%s\n", id)
	}
	return err
}

func (t *tool) printFlags(w io.Writer) error {
	type description struct {
		Name  string
		Bool  bool
		Usage string
	}
	var all []description
	t.flags.VisitAll(func(f *flag.Flag) {
		if f.Name != "fix" && f.Name != "diff" { // go vet passes these on by itself
			_, isBool := f.Value.(interface{ IsBoolFlag() bool })
			all = append(all, description{f.Name, isBool, f.Usage})
		}
	})
	return output.JSON(w, all)
}

// enabled follows go vet: -NAME selects passes, and -NAME=false drops one.
func (t *tool) enabled(pass string) bool {
	given := false
	t.flags.Visit(func(f *flag.Flag) { given = given || f.Name == pass })
	if given {
		return *t.passes[pass]
	}
	for _, selected := range t.passes {
		if *selected {
			return false
		}
	}
	return true
}

func (t *tool) run(configFile string, stdout io.Writer) error {
	unit.TuneCollector()
	config, err := readConfig(configFile)
	if err != nil {
		return err
	}
	if config.VetxOnly {
		return config.summarizeDependency()
	}
	analysis, err := config.unit().Analyze()
	if err != nil {
		return err
	}
	if err := config.writeSummary(analysis.Summary); err != nil {
		return err
	}
	findings := slices.DeleteFunc(analysis.Check(t.options).Findings, func(f report.Finding) bool {
		return !t.enabled(f.Category.Pass())
	})

	var out bytes.Buffer
	if err := t.respond(config, findings, &out); err != nil {
		return err
	}
	if config.Stdout != "" {
		return os.WriteFile(config.Stdout, out.Bytes(), 0o666)
	}
	_, err = out.WriteTo(stdout)
	return err
}

func (t *tool) respond(config *config, findings []report.Finding, out io.Writer) error {
	switch {
	case t.fix:
		plan, err := fix.NewPlan(findings)
		switch {
		case err != nil:
			return err
		case t.diff:
			return plan.Diff(out)
		case config.FixArchive != "":
			return writeArchive(config.FixArchive, plan)
		}
		return plan.Write()
	case t.json:
		tree := make(output.Tree)
		tree.Add(config.ID, findings)
		return output.JSON(out, tree)
	case len(findings) > 0:
		var text strings.Builder
		_ = output.Text(&text, findings) // a Builder does not fail
		return errors.New(strings.TrimSuffix(text.String(), "\n"))
	}
	return nil
}

// writeArchive hands the fixed files to go vet, which writes them once no
// other package is being read.
func writeArchive(name string, plan *fix.Plan) error {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for _, file := range plan.Files {
		w, err := archive.Create(file.Name)
		if err != nil {
			return err
		}
		if _, err := w.Write(file.New); err != nil {
			return err
		}
	}
	if err := archive.Close(); err != nil {
		return err
	}
	return os.WriteFile(name, data.Bytes(), 0o666)
}
