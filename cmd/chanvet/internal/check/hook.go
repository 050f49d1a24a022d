package check

import (
	"io"

	"github.com/chanvet/chanvet/cmd/chanvet/internal/golist"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/hook"
)

const hookUsage = `Usage: chanvet hook [flags] [changed files]

Checks the packages that a commit touches, in whichever module each is: those of
the named files, and those from which git says that a file was deleted.
Run it at the top of the repository.
`

// Hook is the command "chanvet hook".
func Hook(args []string, stdout, stderr io.Writer) int {
	c := newChecker(hookUsage, stdout, stderr)
	all := c.flags.Bool("all", false, "check every module of the repository")
	files, code, ok := c.parse(args)
	if !ok {
		return code
	}
	patterns, err := hook.Patterns(files, *all)
	if err != nil {
		return c.fail(err)
	}
	queries, err := golist.Queries(patterns, c.config.Tags)
	if err != nil {
		return c.fail(err)
	}
	for _, query := range queries {
		query.Lenient = true
	}
	return c.check(queries)
}
