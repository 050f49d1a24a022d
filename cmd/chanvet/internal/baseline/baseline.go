// Package baseline records the findings that a project has chosen to live with.
package baseline

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/chanvet/chanvet/cmd/chanvet/internal/atomicfile"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/output"
	"github.com/chanvet/chanvet/internal/report"
)

const formatVersion = 1

// An Entry identifies a finding by what stays when lines move and messages are
// reworded. Several findings may have the same Entry.
type Entry struct {
	File     string          `json:"file"` // relative, with slashes
	Function string          `json:"function"`
	Category report.Category `json:"category"`
	Channel  string          `json:"channel"`
}

// Identify returns the entry for a finding, with its file relative to dir.
func Identify(dir string, finding report.Finding) Entry {
	return Entry{relative(dir, finding.Position.Filename), finding.Function, finding.Category, finding.Channel}
}

func relative(dir, name string) string {
	if rel, err := filepath.Rel(dir, name); err == nil {
		name = rel
	}
	return filepath.ToSlash(name)
}

// A Baseline has one entry for each finding that it excuses.
type Baseline struct {
	Version int     `json:"chanvet_baseline"`
	Entries []Entry `json:"findings"`
	dir     string  // of its file, which the entries' files are relative to
}

// Read loads a baseline file.
func Read(name string) (*Baseline, error) {
	data, err := os.ReadFile(name)
	if err != nil {
		return nil, fmt.Errorf("cannot read the baseline (-write-baseline makes one): %w", err)
	}
	return parse(name, data)
}

func parse(name string, data []byte) (*Baseline, error) {
	b, err := empty(name)
	if err != nil {
		return nil, err
	}
	b.Version = 0
	err = json.Unmarshal(bytes.TrimPrefix(data, []byte("\uFEFF")), b)
	switch {
	case b.Version != 0 && b.Version != formatVersion:
		return nil, fmt.Errorf("%s is a baseline of format %d, and this chanvet reads format %d", name, b.Version, formatVersion)
	case err != nil:
		return nil, fmt.Errorf("%s is not a chanvet baseline: %w", name, err)
	case b.Version == 0:
		return nil, fmt.Errorf(`%s is not a chanvet baseline: it has no "chanvet_baseline" key`, name)
	}
	return b, nil
}

func empty(name string) (*Baseline, error) {
	dir, err := filepath.Abs(filepath.Dir(name))
	return &Baseline{Version: formatVersion, Entries: []Entry{}, dir: dir}, err
}

// Filter returns the findings that the baseline does not excuse. Where a
// function has more alike findings than entries, it returns them all: nothing
// tells which is the new one.
func (b *Baseline) Filter(findings []report.Finding) []report.Finding {
	spare := make(map[Entry]int)
	for _, entry := range b.Entries {
		spare[entry]++
	}
	for _, finding := range findings {
		spare[Identify(b.dir, finding)]--
	}
	return slices.DeleteFunc(slices.Clone(findings), func(f report.Finding) bool { return spare[Identify(b.dir, f)] >= 0 })
}

// Update makes the named baseline hold exactly these findings for the files
// that were checked. It keeps the entries of other files that still exist, so
// that a run on some packages, or for one GOOS, loses nothing. It refuses to
// replace a file that is not a baseline.
func Update(name string, checkedFiles []string, findings []report.Finding) error {
	b, err := empty(name)
	if err != nil {
		return err
	}
	if data, err := os.ReadFile(name); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	} else if len(data) > 0 {
		if b, err = parse(name, data); err != nil {
			return err
		}
	}

	replaced := make(map[string]bool)
	for _, file := range checkedFiles {
		replaced[relative(b.dir, file)] = true
	}
	var fresh []Entry
	for _, finding := range findings {
		entry := Identify(b.dir, finding)
		fresh, replaced[entry.File] = append(fresh, entry), true
	}
	b.Entries = append(slices.DeleteFunc(b.Entries, func(entry Entry) bool {
		_, err := os.Stat(filepath.Join(b.dir, entry.File))
		return replaced[entry.File] || errors.Is(err, fs.ErrNotExist)
	}), fresh...)
	slices.SortFunc(b.Entries, func(x, y Entry) int {
		return cmp.Or(cmp.Compare(x.File, y.File), cmp.Compare(x.Function, y.Function),
			cmp.Compare(x.Category, y.Category), cmp.Compare(x.Channel, y.Channel))
	})

	var data bytes.Buffer
	if err := output.JSON(&data, b); err != nil {
		return err
	}
	return atomicfile.Write(name, data.Bytes())
}
