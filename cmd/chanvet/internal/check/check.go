// Package check implements the commands that check Go packages: the default
// one, coverage and hook.
package check

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/chanvet/chanvet/cmd/chanvet/internal/baseline"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/driver"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/fix"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/golist"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/output"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/sarif"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/version"
	"github.com/chanvet/chanvet/internal/checked"
	"github.com/chanvet/chanvet/internal/report"
)

// maxFixRounds bounds how often -fix checks again to apply the fixes that
// collided with others, or that an earlier fix brought to light.
const maxFixRounds = 5

// Main is the default command. usage is the text that -h prints before the flags.
func Main(usage string, args []string, stdout, stderr io.Writer) int {
	c := newChecker(usage, stdout, stderr)
	patterns, code, ok := c.parse(args)
	if !ok {
		return code
	}
	queries, err := c.queries(patterns)
	if err != nil {
		return c.fail(err)
	}
	return c.check(queries)
}

// A checker is a command that reports findings.
type checker struct {
	*command
	json, sarif, fix, diff      bool
	baselineFile, writeBaseline string
	baseline                    *baseline.Baseline
}

func newChecker(usage string, stdout, stderr io.Writer) *checker {
	c := &checker{command: newCommand(usage, stdout, stderr)}
	c.flags.BoolVar(&c.json, "json", false, "print go vet's JSON on standard output, and exit 0 despite findings")
	c.flags.BoolVar(&c.sarif, "sarif", false, "print SARIF 2.1.0 on standard output, and exit 0 despite findings")
	c.flags.BoolVar(&c.fix, "fix", false, "apply the checked fixes, and report what is left")
	c.flags.BoolVar(&c.diff, "diff", false, "print the fixes as a diff, and change nothing")
	c.flags.StringVar(&c.baselineFile, "baseline", "", "do not report the findings recorded in `file`")
	c.flags.StringVar(&c.writeBaseline, "write-baseline", "", "record the findings in `file`, and do not report them")
	return c
}

func (c *checker) validate() error {
	var modes []string
	for name, set := range map[string]bool{
		"-json": c.json, "-sarif": c.sarif, "-fix": c.fix && !c.diff, "-diff": c.diff, "-write-baseline": c.writeBaseline != "",
	} {
		if set {
			modes = append(modes, name)
		}
	}
	if c.baselineFile != "" && c.writeBaseline != "" {
		modes = append(modes, "-baseline")
	}
	if slices.Sort(modes); len(modes) > 1 {
		return fmt.Errorf("%s and %s cannot be used together", modes[0], modes[1])
	}
	return nil
}

func (c *checker) check(queries []*golist.Query) int {
	err := c.validate()
	if err == nil && c.baselineFile != "" {
		c.baseline, err = baseline.Read(c.baselineFile)
	}
	if err != nil {
		return c.fail(err)
	}

	results, runErr := c.run(queries)
	reported := 0
	switch {
	case c.writeBaseline != "":
		err = c.record(results, runErr)
	case c.json:
		tree := make(output.Tree)
		for _, result := range results {
			tree.Add(result.ID, c.findings(result))
		}
		err = output.JSON(c.stdout, tree)
	case c.sarif:
		err = c.printSARIF(results, runErr)
	case c.diff:
		reported, err = c.printDiff(results)
	default:
		for round := 0; c.fix && round < maxFixRounds; round++ {
			var changed bool
			if changed, err = c.applyFixes(results); !changed || err != nil {
				break
			}
			results, runErr = c.run(queries)
		}
		findings := c.findings(results...)
		reported, err = len(findings), errors.Join(err, output.Text(c.stderr, findings))
	}
	if err := errors.Join(runErr, err); err != nil {
		return c.fail(err)
	}
	if reported > 0 {
		return exitFindings
	}
	return exitClean
}

// allFindings returns the findings in order. Only the user's own code is offered fixes.
func allFindings(results []driver.Result) []report.Finding {
	var findings []report.Finding
	for _, result := range results {
		for _, finding := range result.Findings {
			if !result.Editable {
				finding.Fixes = nil
			}
			findings = append(findings, finding)
		}
	}
	checked.SortFindings(findings)
	return findings
}

// findings returns those that the baseline does not excuse.
func (c *checker) findings(results ...driver.Result) []report.Finding {
	if c.baseline != nil {
		return c.baseline.Filter(allFindings(results))
	}
	return allFindings(results)
}

func (c *checker) record(results []driver.Result, runErr error) error {
	if runErr != nil {
		return fmt.Errorf("%s was not written, because not every package could be checked", c.writeBaseline)
	}
	var files []string
	for _, result := range results {
		files = append(files, result.Files...)
	}
	findings := allFindings(results)
	if err := baseline.Update(c.writeBaseline, files, findings); err != nil {
		return err
	}
	fmt.Fprintf(c.stderr, "chanvet: recorded %s in %s\n", plural(len(findings), "finding"), c.writeBaseline)
	return nil
}

func (c *checker) printSARIF(results []driver.Result, runErr error) error {
	return sarif.Write(c.stdout, sarif.Run{Version: version.String(), Findings: c.findings(results...), Err: runErr})
}

// printDiff returns the number of findings, with or without a fix.
func (c *checker) printDiff(results []driver.Result) (int, error) {
	findings := c.findings(results...)
	plan, err := fix.NewPlan(findings)
	if err != nil {
		return 0, err
	}
	return len(findings), errors.Join(plan.Diff(c.stdout), output.Text(c.stderr, plan.Left))
}

func (c *checker) applyFixes(results []driver.Result) (changed bool, err error) {
	findings := c.findings(results...)
	plan, err := fix.NewPlan(findings)
	if err != nil || len(plan.Files) == 0 {
		return false, err
	}
	for _, file := range plan.Files {
		if !slices.ContainsFunc(results, func(r driver.Result) bool { return r.Saw(file.Name, file.Old) }) {
			return false, fmt.Errorf("nothing was fixed, because %s changed during the run", output.ShortPath(file.Name))
		}
	}
	if err := plan.Write(); err != nil {
		return false, err
	}
	fmt.Fprintf(c.stderr, "chanvet: fixed %s in %s\n", plural(len(findings)-len(plan.Left), "finding"), plural(len(plan.Files), "file"))
	return true, nil
}
