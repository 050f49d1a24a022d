// Package golist asks the go command which packages the user means, and
// returns them with their dependencies as a graph. Nothing is compiled.
package golist

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
)

// A Query is one question to the go command.
type Query struct {
	Dir      string   // where it runs
	Env      []string // added to the environment
	Tags     string
	Patterns []string
	// Only, if it has an entry for a package's folder, limits the report on
	// that package to the listed files.
	Only map[string][]string
	// Lenient passes over packages that have no file for this build.
	Lenient bool
}

// listed is a package as go list prints it.
type listed struct {
	ImportPath, Dir, Name              string
	Standard, DepOnly                  bool
	GoFiles, CgoFiles, CompiledGoFiles []string
	HFiles, TestGoFiles, XTestGoFiles  []string
	Imports, TestImports, XTestImports []string
	IgnoredGoFiles                     []string
	Module                             *struct {
		GoVersion string
		Main      bool
	}
	Error *struct{ Pos, Err string }
}

// listedFields spares the go command the work for all other fields.
const listedFields = "ImportPath,Dir,Name,Standard,DepOnly,GoFiles,CgoFiles,HFiles,TestGoFiles,XTestGoFiles," +
	"Imports,TestImports,XTestImports,IgnoredGoFiles,Module,Error"

func (q *Query) list(flags []string, patterns []string) ([]*listed, error) {
	args := append([]string{"list", "-e", "-buildvcs=false", "-pgo=off"}, flags...)
	if q.Tags != "" {
		args = append(args, "-tags="+q.Tags)
	}
	out, err := q.run(append(append(args, "--"), patterns...)...)
	if err != nil {
		return nil, err
	}
	var packages []*listed
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		p := new(listed)
		if err := decoder.Decode(p); err != nil {
			return nil, fmt.Errorf("reading the output of go list: %w", err)
		}
		if p.Error != nil && p.Error.Pos != "" {
			p.Error.Pos = within(q.Dir, []string{p.Error.Pos})[0]
		}
		packages = append(packages, p)
	}
	return packages, nil
}

func (q *Query) run(args ...string) ([]byte, error) {
	cmd := exec.Command("go", args...)
	cmd.Dir = q.Dir
	cmd.Env = append(cmd.Environ(), q.Env...)
	if os.Getenv("GOGC") == "" {
		// The go command is short-lived, and would spend a quarter of its time collecting.
		cmd.Env = append(cmd.Env, "GOGC=400")
	}
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && len(exit.Stderr) > 0 {
		return nil, errors.New(strings.TrimSpace(string(exit.Stderr)))
	}
	if err != nil {
		return nil, fmt.Errorf("running the go command: %w", err)
	}
	return out, nil
}

// Build is the configuration that decides what a source file means.
type Build struct {
	GOARCH string
	// Cgo is the settings that cgo's output depends on.
	Cgo string
}

func (q *Query) build() (Build, error) {
	out, err := q.run("env", "GOARCH", "GOOS", "GOVERSION", "CC", "CGO_CPPFLAGS", "CGO_CFLAGS")
	arch, rest, _ := strings.Cut(string(out), "\n")
	return Build{GOARCH: strings.TrimSpace(arch), Cgo: rest + q.Tags}, err
}

func (p *listed) err() error {
	switch {
	case p.Error == nil:
		return nil
	case p.Error.Pos != "":
		return fmt.Errorf("%s: %s", p.Error.Pos, strings.TrimSpace(p.Error.Err))
	case strings.Contains(p.Error.Err, p.ImportPath):
		return errors.New(strings.TrimSpace(p.Error.Err))
	}
	return fmt.Errorf("%s: %s", p.ImportPath, strings.TrimSpace(p.Error.Err))
}
