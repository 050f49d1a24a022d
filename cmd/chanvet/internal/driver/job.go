package driver

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/rogpeppe/go-internal/cache"

	"github.com/chanvet/chanvet/cmd/chanvet/internal/golist"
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
	if (!j.imported || j.api != nil) && (!j.Root || j.report != nil) {
		return nil
	}
	weight := r.weight(j)
	if err := r.inFlight.Acquire(context.Background(), weight); err != nil {
		return err
	}
	defer r.inFlight.Release(weight)
	return r.compute(j, apiKey, reportKey)
}

// weight is the job's share of maxInFlight. A package that exceeds it runs alone.
func (r *run) weight(j *job) int64 {
	var size int64
	for _, text := range j.text {
		size += int64(len(text))
	}
	for _, dep := range r.dependencies(j) {
		size += dep.api.size / 2
	}
	return min(size, maxInFlight)
}

// compute makes and stores what the cache did not have.
func (r *run) compute(j *job, apiKey, reportKey cache.ActionID) error {
	needAPI, needReport := j.imported && j.api == nil, j.Root && j.report == nil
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
