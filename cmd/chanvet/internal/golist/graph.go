package golist

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// A Package is one set of files that are compiled together.
type Package struct {
	ID        string // as under go vet: "fmt", "fmt_test"
	Dir       string
	GoVersion string
	Standard  bool
	Editable  bool // it is in a main module, or in none
	Root      bool // the user wants its findings
	GoFiles   []string
	CgoFiles  []string
	Headers   []string
	Imports   map[string]*Package // by the path in the source
	// Tested is, for an external test, its package with the test files. It
	// stands in for the plain package throughout the test's dependencies.
	Tested *Package
	// Plain is, for a package with its test files, the package without them.
	Plain *Package
	Err   error // the go command's objection
}

// A Graph is the answer to a query.
type Graph struct {
	Build
	// Packages lists the roots and all that they need, dependencies first.
	Packages []*Package
	query    *Query
}

// Load answers the query. With tests, a root is replaced by its variant with
// the test files, so that each file is reported on once.
//
// It derives the test variants itself. go list -test would add a copy of every
// package between a test and the package under test, seven times as many
// packages for std, and would take four times as long.
func (q *Query) Load(tests bool) (*Graph, error) {
	g := &Graph{query: q}
	var buildErr error
	var wg sync.WaitGroup
	wg.Go(func() { g.Build, buildErr = q.build() })
	all, err := q.list([]string{"-deps", "-json=" + listedFields}, q.Patterns)
	wg.Wait()
	if err := cmp.Or(err, buildErr); err != nil {
		return nil, err
	}

	l := &linker{listed: make(map[string]*listed), plain: make(map[string]*Package)}
	var roots []*listed
	for _, p := range all {
		l.listed[p.ImportPath] = p
		if !p.DepOnly && p.ImportPath != "unsafe" && !(q.Lenient && p.excluded()) {
			roots = append(roots, p)
		}
	}
	if missing := l.missingTestImports(roots); tests && len(missing) > 0 {
		more, err := q.list([]string{"-deps", "-json=" + listedFields}, missing)
		if err != nil {
			return nil, err
		}
		for _, p := range more {
			if l.listed[p.ImportPath] == nil {
				l.listed[p.ImportPath] = p
			}
		}
	}
	for _, p := range roots {
		l.addRoot(p, tests)
	}
	g.Packages = l.order
	return g, nil
}

// excluded reports whether build constraints leave nothing of the package.
func (p *listed) excluded() bool {
	return len(p.IgnoredGoFiles) > 0 && len(p.GoFiles)+len(p.CgoFiles)+len(p.TestGoFiles)+len(p.XTestGoFiles) == 0
}

type linker struct {
	listed map[string]*listed
	plain  map[string]*Package // nil while its imports are being linked
	order  []*Package
}

func (l *linker) missingTestImports(roots []*listed) []string {
	missing := make(map[string]bool)
	for _, p := range roots {
		for _, path := range slices.Concat(p.TestImports, p.XTestImports) {
			if l.listed[path] == nil && path != "C" {
				missing[path] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(missing))
}

func (l *linker) addRoot(p *listed, tests bool) {
	var tested *Package
	if tests && len(p.TestGoFiles) > 0 {
		plain := l.plainPackage(p.ImportPath)
		tested = l.add(p, slices.Concat(p.GoFiles, p.TestGoFiles), slices.Concat(p.Imports, p.TestImports), nil)
		tested.Plain = plain
	} else {
		tested = l.plainPackage(p.ImportPath)
	}
	tested.Root = true
	if tests && len(p.XTestGoFiles) > 0 && tested.Err == nil {
		external := *p
		external.ImportPath += "_test"
		external.CgoFiles, external.HFiles = nil, nil
		l.add(&external, p.XTestGoFiles, p.XTestImports, tested).Root = true
	}
}

func (l *linker) plainPackage(path string) *Package {
	pkg, seen := l.plain[path]
	if p := l.listed[path]; !seen && p != nil {
		l.plain[path] = nil
		pkg = l.add(p, p.GoFiles, p.Imports, nil)
		l.plain[path] = pkg
	}
	return pkg
}

func (l *linker) add(p *listed, files, imports []string, tested *Package) *Package {
	pkg := &Package{
		ID:       p.ImportPath,
		Dir:      p.Dir,
		Standard: p.Standard,
		Editable: !p.Standard && (p.Module == nil || p.Module.Main),
		GoFiles:  within(p.Dir, files),
		CgoFiles: within(p.Dir, p.CgoFiles),
		Imports:  make(map[string]*Package),
		Tested:   tested,
		Err:      p.err(),
	}
	if p.Module != nil {
		pkg.GoVersion = "go" + cmp.Or(p.Module.GoVersion, "1.16") // the go command's default
	}
	if len(p.CgoFiles) > 0 {
		pkg.Headers = within(p.Dir, p.HFiles)
		imports = append(slices.Clip(imports), "runtime/cgo", "syscall") // for cgo's output
	}
	for _, path := range imports {
		imported := tested
		if tested == nil || path != tested.ID {
			imported = l.plainPackage(path)
		}
		// An import that is left out, such as one that closes a cycle, fails in the type checker.
		if imported != nil && path != "unsafe" {
			pkg.Imports[path] = imported
			if i := strings.LastIndex("/"+path, "/vendor/"); i >= 0 {
				pkg.Imports[path[i+len("vendor/"):]] = imported
			}
		}
	}
	l.order = append(l.order, pkg)
	return pkg
}

func within(dir string, names []string) []string {
	paths := make([]string, len(names))
	for i, name := range names {
		if paths[i] = name; !filepath.IsAbs(name) {
			paths[i] = filepath.Join(dir, name)
		}
	}
	return paths
}

// CompiledFiles returns the files that the compiler would see: it has the go
// command run cgo if the package needs it.
func (g *Graph) CompiledFiles(pkg *Package) ([]string, error) {
	if len(pkg.CgoFiles) == 0 {
		return pkg.GoFiles, nil
	}
	patterns := []string{pkg.ID}
	if pkg.ID == "command-line-arguments" {
		patterns = g.query.Patterns
	}
	answer, err := g.query.list([]string{"-compiled", "-json=ImportPath,GoFiles,CompiledGoFiles,Error"}, patterns)
	if err != nil {
		return nil, err
	}
	if len(answer) != 1 {
		return nil, fmt.Errorf("%s: go list -compiled printed %d packages", pkg.ID, len(answer))
	}
	p := answer[0]
	translated := slices.DeleteFunc(p.CompiledGoFiles, func(name string) bool { return slices.Contains(p.GoFiles, name) })
	if len(translated) == 0 && p.Error == nil {
		return nil, fmt.Errorf("%s: cgo failed: go build shows why", pkg.ID)
	}
	return slices.Concat(pkg.GoFiles, within(pkg.Dir, translated)), p.err()
}
