// Package hook works out which packages a git commit touches.
package hook

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chanvet/chanvet/cmd/chanvet/internal/golist"
)

// Patterns returns the package patterns for a commit that changes the given
// files, or with all, for every module that git tracks. It names whole
// packages, since an edit to one file can break a channel in another.
func Patterns(changed []string, all bool) ([]string, error) {
	more, err := git(deletedFiles()...)
	if all {
		more, err = git("ls-files", "-z", "--", "go.mod", "*/go.mod")
	}
	if err != nil {
		return nil, err
	}
	cwd, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	patterns := make(map[string]bool)
	for _, name := range slices.Concat(changed, more) {
		if rel, err := filepath.Rel(cwd, name); err == nil {
			name = rel
		}
		dir := filepath.Join(cwd, filepath.Dir(name))
		root := golist.ModuleRoot(dir)
		switch {
		case root == "" || isHidden(name):
		case filepath.Base(name) == "go.mod" && all && root == dir:
			patterns[filepath.Join(dir, "...")] = true
		case strings.HasSuffix(name, ".go") && hasGoFiles(dir):
			patterns[dir] = true
		}
	}
	return slices.Sorted(maps.Keys(patterns)), nil
}

// deletedFiles returns the git command that lists what the commit deletes or
// moves away. pre-commit leaves those files out.
func deletedFiles() []string {
	args := []string{"diff", "-z", "--name-only", "--no-renames", "--relative", "--diff-filter=D"}
	if from, to := os.Getenv("PRE_COMMIT_FROM_REF"), os.Getenv("PRE_COMMIT_TO_REF"); from != "" && to != "" {
		return append(args, "--end-of-options", from+"..."+to, "--")
	}
	return append(args, "--cached")
}

func git(args ...string) ([]string, error) {
	// Outside a repository git diff would print its usage, not the cause.
	out, err := exec.Command("git", "rev-parse", "--git-dir").Output()
	if err == nil {
		out, err = exec.Command("git", args...).Output()
	}
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return nil, fmt.Errorf("git: %s", strings.TrimSpace(string(exit.Stderr)))
	}
	return strings.FieldsFunc(string(out), func(r rune) bool { return r == 0 }), err
}

// isHidden reports whether "./..." would pass over the file.
func isHidden(name string) bool {
	return slices.ContainsFunc(strings.Split(filepath.ToSlash(filepath.Clean(name)), "/"), golist.Hidden)
}

func hasGoFiles(dir string) bool {
	entries, _ := os.ReadDir(dir) // it may be gone
	return slices.ContainsFunc(entries, func(entry os.DirEntry) bool {
		return strings.HasSuffix(entry.Name(), ".go") && !golist.Hidden(entry.Name())
	})
}
