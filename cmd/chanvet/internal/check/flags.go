package check

import (
	"errors"
	"flag"
	"fmt"
	"io"

	"github.com/chanvet/chanvet/cmd/chanvet/internal/driver"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/golist"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/output"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/unit"
)

// The exit codes.
const (
	exitClean    = 0
	exitFindings = 1
	exitFailed   = 2
)

// A command is what the commands that load packages have in common.
type command struct {
	usage          string
	flags          *flag.FlagSet
	config         driver.Config
	tests          bool
	stdout, stderr io.Writer
}

func newCommand(usage string, stdout, stderr io.Writer) *command {
	c := &command{usage: usage, flags: flag.NewFlagSet("chanvet", flag.ContinueOnError), stdout: stdout, stderr: stderr}
	c.flags.SetOutput(io.Discard)
	c.config.RegisterFlags(c.flags)
	c.flags.StringVar(&c.config.Tags, "tags", "", "comma-separated `list` of build tags")
	c.flags.BoolVar(&c.tests, "test", true, "check test files too")
	return c
}

// parse reads the flags, which may also follow the other arguments, and
// returns those. If ok is false the command is over, with that exit code.
func (c *command) parse(args []string) (rest []string, code int, ok bool) {
	for {
		err := c.flags.Parse(args)
		if errors.Is(err, flag.ErrHelp) {
			fmt.Fprintf(c.stdout, "%s\nFlags:\n", c.usage)
			c.flags.SetOutput(c.stdout)
			c.flags.PrintDefaults()
			return nil, exitClean, false
		}
		if err != nil {
			return nil, c.fail(fmt.Errorf("%w (-h lists the flags)", err)), false
		}
		if c.flags.NArg() == 0 {
			c.config.SkipTests = !c.tests
			return rest, exitClean, true
		}
		rest, args = append(rest, c.flags.Arg(0)), c.flags.Args()[1:]
	}
}

func (c *command) fail(err error) int {
	output.Error(c.stderr, err)
	return exitFailed
}

// queries returns the questions for the packages named on the command line.
func (c *command) queries(patterns []string) ([]*golist.Query, error) {
	if len(patterns) == 0 {
		patterns = []string{"./..."}
	}
	return golist.Queries(patterns, c.config.Tags)
}

// run checks packages, with progress on a terminal.
func (c *command) run(queries []*golist.Query) ([]driver.Result, error) {
	unit.TuneCollector()
	progress := newProgress(c.stderr)
	defer progress.stop()
	config := c.config
	config.Progress = progress.update
	return driver.Run(queries, config)
}
