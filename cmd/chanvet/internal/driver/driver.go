// Package driver checks packages without go vet.
//
// It works as a build does, one package at a time, dependencies first. A
// package is type-checked against the stored interfaces of its imports (export
// data and summary) and then forgotten, so memory is that of the largest
// packages in flight, not of the program. Interfaces and reports are cached by
// content: the package's files and its imports' interfaces. An edit that leaves
// an interface as it was therefore stops at that package.
//
// Only roots are explored, and a report has a key of its own, so having seen a
// package as a dependency never hides its findings.
package driver

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/chanvet/chanvet/cmd/chanvet/internal/golist"
	"github.com/chanvet/chanvet/internal/checked"
	"github.com/chanvet/chanvet/internal/report"
)

// Config says how to check. The zero value gives the defaults.
type Config struct {
	checked.Options
	Tags      string
	SkipTests bool
	// Progress, if set, is told how many packages are done, by one goroutine at a time.
	Progress func(done, total int)
}

// A Result is the report on one package.
type Result struct {
	ID       string
	Editable bool     // it is the user's own code
	Files    []string // those that the report covers
	*report.Package
	sums map[string][sha256.Size]byte
}

// Saw reports whether the package was checked with this text for the file.
func (r Result) Saw(name string, text []byte) bool {
	sum, ok := r.sums[name]
	return ok && sum == sha256.Sum256(text)
}

// Run checks the packages that the queries match, and returns their reports
// sorted by package. The error joins all that went wrong; the reports on the
// other packages are still valid.
func Run(queries []*golist.Query, config Config) ([]Result, error) {
	store := openStore()
	defer store.close()

	var results []Result
	var errs []error
	for _, query := range queries {
		graph, err := query.Load(!config.SkipTests)
		if err != nil {
			errs = append(errs, err)
			continue
		}
		if len(graph.Packages) == 0 && !query.Lenient {
			errs = append(errs, fmt.Errorf("%s matches no packages", strings.Join(query.Patterns, " ")))
		}
		r := &run{Config: config, graph: graph, store: store, inFlight: semaphore.NewWeighted(maxInFlight)}
		for _, job := range r.all() {
			if job.err != nil {
				errs = append(errs, job.err)
			} else if job.report != nil {
				results = append(results, job.result(query.Only[job.Dir]))
			}
		}
		errs = append(errs, uncovered(query, results)...)
	}
	slices.SortStableFunc(results, func(a, b Result) int {
		return cmp.Or(cmp.Compare(a.ID, b.ID), slices.Compare(a.Files, b.Files))
	})
	results = slices.CompactFunc(results, func(a, b Result) bool { return a.ID == b.ID && slices.Equal(a.Files, b.Files) })
	return results, joinDistinct(errs)
}

// File returns the report on the package that holds the named Go file, with
// Config.Detail honoured. Its positions have absolute file names.
func File(name string, config Config) (*report.Package, error) {
	name, err := filepath.Abs(name)
	if err != nil {
		return nil, err
	}
	if !strings.HasSuffix(name, ".go") {
		return nil, fmt.Errorf("%s is not a Go file", name)
	}
	queries, err := golist.Queries([]string{name}, config.Tags)
	if err != nil {
		return nil, err
	}
	queries[0].Only = nil
	results, err := Run(queries, config)
	for _, result := range results {
		if slices.Contains(result.Files, name) {
			return result.Package, nil
		}
	}
	return nil, cmp.Or(err, notBuilt(name))
}

func notBuilt(name string) error {
	return fmt.Errorf("%s was not checked: its package does not compile, or build constraints exclude it (see -tags, -test, GOOS)", name)
}

// uncovered objects to each file that was named but is in no report.
func uncovered(query *golist.Query, results []Result) []error {
	var names []string
	for _, files := range query.Only {
		names = append(names, files...)
	}
	slices.Sort(names)
	var errs []error
	for _, name := range names {
		if !slices.ContainsFunc(results, func(r Result) bool { return slices.Contains(r.Files, name) }) {
			errs = append(errs, notBuilt(name))
		}
	}
	return errs
}

// joinDistinct drops the repeats that come from a package and its test variant.
func joinDistinct(errs []error) error {
	seen := make(map[string]bool)
	var distinct []error
	for _, err := range errs {
		parts := []error{err}
		if joined, ok := err.(interface{ Unwrap() []error }); ok {
			parts = joined.Unwrap()
		}
		for _, part := range parts {
			if !seen[part.Error()] {
				seen[part.Error()] = true
				distinct = append(distinct, part)
			}
		}
	}
	return errors.Join(distinct...)
}

// maxInFlight bounds the bytes of source and interfaces that are being worked
// on, and with that the memory, however many cores there are. Syntax and types
// take some forty times as much.
const maxInFlight = 10 << 20

// A run is the work on one graph.
type run struct {
	Config
	graph    *golist.Graph
	store    *store
	jobs     map[*golist.Package]*job
	inFlight *semaphore.Weighted
}

// all does the job of every package, and returns the jobs in the graph's order.
func (r *run) all() []*job {
	r.jobs = make(map[*golist.Package]*job)
	var jobs []*job
	for _, pkg := range r.graph.Packages {
		j := &job{Package: pkg, done: make(chan struct{})}
		r.jobs[pkg] = j
		for _, dep := range r.dependencies(j) {
			dep.imported = true
		}
		jobs = append(jobs, j)
	}

	var wg sync.WaitGroup
	var mu sync.Mutex
	finished := 0
	slots := make(chan struct{}, runtime.GOMAXPROCS(0))
	for _, j := range jobs {
		wg.Go(func() {
			for _, dep := range r.dependencies(j) {
				<-dep.done
			}
			slots <- struct{}{}
			j.err = r.do(j)
			<-slots
			close(j.done)

			mu.Lock()
			defer mu.Unlock()
			if finished++; r.Progress != nil {
				r.Progress(finished, len(jobs))
			}
		})
	}
	wg.Wait()

	// A test that does not compile must not hide the findings in the code that it tests.
	for _, j := range jobs {
		if plain := r.jobs[j.Plain]; plain != nil && j.report == nil && plain.err == nil {
			plain.Root = true
			plain.err = r.do(plain)
		}
	}
	return jobs
}
