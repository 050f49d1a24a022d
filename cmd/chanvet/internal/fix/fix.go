// Package fix applies the fixes that findings carry.
package fix

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"go/format"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/chanvet/chanvet/cmd/chanvet/internal/atomicfile"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/output"
	"github.com/chanvet/chanvet/internal/report"
)

// A Plan is the outcome of fixing, before anything is written.
type Plan struct {
	Files []File // sorted by name
	// Left holds the findings that have no fix, or one that collides with another.
	Left []report.Finding
}

// A File is a source file that the plan changes.
type File struct {
	Name     string
	Old, New []byte
}

// NewPlan takes the first fix of each finding, whole or not at all. An edit
// that several fixes share is made once.
func NewPlan(findings []report.Finding) (*Plan, error) {
	plan := new(Plan)
	accepted := make(map[string][]report.Edit)
	for _, finding := range findings {
		if len(finding.Fixes) == 0 || !accept(accepted, finding.Fixes[0]) {
			plan.Left = append(plan.Left, finding)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(accepted)) {
		old, err := os.ReadFile(name)
		if err != nil {
			return nil, err
		}
		fixed, err := apply(old, accepted[name])
		if err != nil {
			return nil, fmt.Errorf("cannot fix %s, so no file was changed: %w", name, err)
		}
		plan.Files = append(plan.Files, File{Name: name, Old: old, New: fixed})
	}
	return plan, nil
}

func accept(accepted map[string][]report.Edit, fix report.Fix) bool {
	for _, edit := range fix.Edits {
		if slices.ContainsFunc(accepted[edit.Filename], func(other report.Edit) bool { return collide(edit, other) }) {
			return false
		}
	}
	for _, edit := range fix.Edits {
		if !slices.Contains(accepted[edit.Filename], edit) {
			accepted[edit.Filename] = append(accepted[edit.Filename], edit)
		}
	}
	return true
}

// collide reports whether two edits cannot both be made. Different insertions
// at one place collide: they may be two capacities for one channel.
func collide(a, b report.Edit) bool {
	return a != b && (a.Start == b.Start || a.Start < b.End && b.Start < a.End)
}

// apply makes the edits and formats the result, with the file's line endings
// and byte-order mark.
func apply(old []byte, edits []report.Edit) ([]byte, error) {
	slices.SortStableFunc(edits, func(a, b report.Edit) int {
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End))
	})
	var edited []byte
	next := 0
	for _, edit := range edits {
		if edit.Start < next || edit.End < edit.Start || edit.End > len(old) {
			return nil, errors.New("an edit does not fit the file")
		}
		edited = append(append(edited, old[next:edit.Start]...), edit.Text...)
		next = edit.End
	}
	lf, crlf, bom := []byte("\n"), []byte("\r\n"), []byte("\uFEFF")
	fixed, err := format.Source(bytes.ReplaceAll(append(edited, old[next:]...), crlf, lf))
	if err != nil {
		return nil, fmt.Errorf("the result is not valid Go: %w", err)
	}
	if 2*bytes.Count(old, crlf) > bytes.Count(old, lf) {
		fixed = bytes.ReplaceAll(fixed, lf, crlf)
	}
	if bytes.HasPrefix(old, bom) {
		fixed = append(bom, bytes.TrimPrefix(fixed, bom)...)
	}
	return fixed, nil
}

// Write replaces each file, atomically.
func (p *Plan) Write() error {
	for _, file := range p.Files {
		if err := atomicfile.Write(file.Name, file.New); err != nil {
			return err
		}
	}
	return nil
}

// Diff prints the changes as a unified diff that patch -p0 accepts.
func (p *Plan) Diff(w io.Writer) error {
	for _, file := range p.Files {
		name := output.ShortPath(file.Name)
		if _, err := w.Write(diff.Diff(name+"\t(old)", file.Old, name+"\t(new)", file.New)); err != nil {
			return err
		}
	}
	return nil
}
