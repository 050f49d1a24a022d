package driver

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"go/token"
	"go/types"
	"maps"
	"os"
	"slices"

	"github.com/rogpeppe/go-internal/cache"
	"golang.org/x/tools/go/gcexportdata"

	"github.com/chanvet/chanvet/cmd/chanvet/internal/golist"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/unit"
	"github.com/chanvet/chanvet/internal/report"
)

// A job is the work on one package.
type job struct {
	*golist.Package
	imported bool              // some other job needs its interface
	text     map[string][]byte // of its files, while it runs
	sums     map[string][sha256.Size]byte

	done   chan struct{} // closed once the fields below are set
	api    *blob         // its interface; nil if it does not compile
	report *report.Package
	err    error
}

// dependencies returns the jobs that j waits for, in a fixed order.
func (r *run) dependencies(j *job) []*job {
	var deps []*job
	if j.Tested != nil {
		deps = append(deps, r.jobs[j.Tested])
	}
	for _, path := range slices.Sorted(maps.Keys(j.Imports)) {
		deps = append(deps, r.jobs[j.Imports[path]])
	}
	return deps
}

func (r *run) do(j *job) error {
	if j.Err != nil {
		return j.Err
	}
	if !j.Root && !j.imported {
		return nil
	}
	for _, dep := range r.dependencies(j) {
		if dep.api == nil {
			if j.Root {
				return fmt.Errorf("%s was not checked: it imports %s, which does not compile", j.ID, dep.ID)
			}
			return nil
		}
	}
	defer func() { j.text = nil }()
	if err := j.read(); err != nil {
		return err
	}
	key := r.key(j)
	apiKey := cache.Subkey(key, "interface")
	reportKey := cache.Subkey(key, fmt.Sprint("report ", r.Strict, r.MaxStates))
	if j.imported {
		j.api = r.store.get(apiKey)
	}
	if j.Root && r.Detail == nil {
		j.report = r.store.getReport(reportKey)
	}
	needAPI, needReport := j.imported && j.api == nil, j.Root && j.report == nil
	if !needAPI && !needReport {
		return nil
	}

	if j.Standard && !needReport { // it has no summary, so its bodies do not matter
		api, err := r.declarations(j)
		if err == nil {
			j.api = r.store.put(apiKey, api)
		}
		return err
	}
	u, analysis, err := r.analyze(j)
	if err != nil {
		// If only function bodies are at fault, its importers can still be checked.
		if api, err := r.declarations(j); err == nil {
			j.api = newBlob(api)
		}
		return err
	}
	if needAPI {
		api, err := encodeAPI(u.Fset, analysis.Types, analysis.Summary)
		if err != nil {
			return err
		}
		j.api = r.store.put(apiKey, api)
	}
	if needReport {
		if j.report = analysis.Check(r.Options); r.Detail == nil {
			data, err := json.Marshal(j.report)
			if err != nil {
				return err
			}
			r.store.put(reportKey, data)
		}
	}
	return nil
}

// read takes the files' content once, so that what is checked is what the key
// says, even if they are edited meanwhile.
func (j *job) read() error {
	j.text, j.sums = make(map[string][]byte), make(map[string][sha256.Size]byte)
	for _, name := range slices.Concat(j.GoFiles, j.CgoFiles, j.Headers) {
		text, err := os.ReadFile(name)
		if err != nil {
			return err
		}
		j.text[name], j.sums[name] = text, sha256.Sum256(text)
	}
	return nil
}

// key hashes all that the job's outcome depends on, but for the options.
func (r *run) key(j *job) cache.ActionID {
	hash := sha256.New()
	fmt.Fprintln(hash, r.store.toolID, r.graph.GOARCH, j.ID, j.GoVersion)
	if len(j.CgoFiles) > 0 {
		fmt.Fprintln(hash, r.graph.Cgo)
	}
	for _, dep := range r.dependencies(j) {
		fmt.Fprintf(hash, "import %s %x\n", dep.ID, dep.api.sum)
	}
	for _, name := range slices.Sorted(maps.Keys(j.sums)) {
		fmt.Fprintf(hash, "file %q %x\n", name, j.sums[name])
	}
	return cache.ActionID(hash.Sum(nil))
}

func (r *run) analyze(j *job) (*unit.Unit, *unit.Analysis, error) {
	files, err := r.graph.CompiledFiles(j.Package)
	if err != nil {
		return nil, nil, err
	}
	u, err := r.newUnit(j, files)
	if err != nil {
		return nil, nil, err
	}
	analysis, err := u.Analyze()
	return u, analysis, err
}

// declarations returns an interface without a summary.
func (r *run) declarations(j *job) ([]byte, error) {
	u, err := r.newUnit(j, slices.Concat(j.GoFiles, j.CgoFiles))
	if err != nil {
		return nil, err
	}
	pkg, err := u.Declarations()
	if err != nil {
		return nil, err
	}
	return encodeAPI(u.Fset, pkg, nil)
}

func (r *run) newUnit(j *job, files []string) (*unit.Unit, error) {
	fset := token.NewFileSet()
	known := make(map[string]*types.Package)
	summaries := make(map[*types.Package][]byte)
	// Each interface has a copy of the foreign types that it mentions, and the
	// first copy wins. So the package under test is read before all others.
	for _, dep := range r.dependencies(j) {
		if pkg := known[dep.ID]; pkg != nil && pkg.Complete() {
			continue
		}
		api, err := dep.api.read()
		if err != nil {
			return nil, err
		}
		size, n := binary.Uvarint(api)
		summary, export := api[n:][:size], api[n:][size:]
		pkg, err := gcexportdata.Read(bytes.NewReader(export), fset, known, dep.ID)
		if err != nil {
			return nil, err
		}
		summaries[pkg] = summary
	}
	return &unit.Unit{
		Path: j.ID, Files: files, Text: j.text, GoVersion: j.GoVersion, GOARCH: r.graph.GOARCH, Fset: fset,
		Summary: func(pkg *types.Package) []byte { return summaries[pkg] },
		Import: func(path string) (*types.Package, error) {
			if dep := j.Imports[path]; dep != nil {
				return known[dep.ID], nil
			}
			return nil, errors.New("the go command did not list it, or it is part of an import cycle")
		},
	}, nil
}

// encodeAPI returns a package's interface: its summary, after its length, and its export data.
func encodeAPI(fset *token.FileSet, pkg *types.Package, summary []byte) ([]byte, error) {
	api := bytes.NewBuffer(binary.AppendUvarint(nil, uint64(len(summary))))
	api.Write(summary)
	err := gcexportdata.Write(api, fset, pkg)
	return api.Bytes(), err
}

// result returns the job's report, limited to the given files if there are any.
func (j *job) result(only []string) Result {
	result := Result{ID: j.ID, Editable: j.Editable, Files: slices.Concat(j.GoFiles, j.CgoFiles), Package: j.report, sums: j.sums}
	if only != nil {
		other := func(name string) bool { return !slices.Contains(only, name) }
		result.Files = slices.DeleteFunc(result.Files, other)
		result.Channels = slices.DeleteFunc(result.Channels, func(c report.Channel) bool { return other(c.Position.Filename) })
		result.Findings = slices.DeleteFunc(result.Findings, func(f report.Finding) bool { return other(f.Position.Filename) })
	}
	return result
}
