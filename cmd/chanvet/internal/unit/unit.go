// Package unit type-checks one package and runs the shared analysis on it.
// It is the step that the vet tool and the stand-alone driver have in common.
package unit

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"os"

	"golang.org/x/tools/go/analysis"

	"github.com/chanvet/chanvet/analyzers/ksafety"
	"github.com/chanvet/chanvet/internal/checked"
)

// maxErrors is how many errors of one package are shown, as by the compiler.
const maxErrors = 10

// A Unit is a package to be read from source.
type Unit struct {
	Path      string
	Files     []string
	Text      map[string][]byte // of the files that have been read already
	GoVersion string            // such as "go1.26"; empty for the newest
	GOARCH    string
	Fset      *token.FileSet
	// Import resolves an import path as it is written in the source.
	Import func(path string) (*types.Package, error)
	// Summary returns the summary of an imported package, or nil.
	Summary func(*types.Package) []byte
}

// An Analysis is a package that compiles.
type Analysis struct {
	Types   *types.Package
	Summary []byte
	Check   checked.Func
}

// Analyze type-checks and summarizes the package. Its error holds the
// compiler's messages, one to a line.
func (u *Unit) Analyze() (*Analysis, error) {
	files, info, pkg, err := u.load()
	if err != nil {
		return nil, err
	}
	return u.summarize(files, info, pkg)
}

func (u *Unit) load() ([]*ast.File, *types.Info, *types.Package, error) {
	files, err := u.parse(parser.ParseComments)
	if err != nil {
		return nil, nil, nil, err
	}
	info := &types.Info{
		Types:        make(map[ast.Expr]types.TypeAndValue),
		Defs:         make(map[*ast.Ident]types.Object),
		Uses:         make(map[*ast.Ident]types.Object),
		Implicits:    make(map[ast.Node]types.Object),
		Instances:    make(map[*ast.Ident]types.Instance),
		Scopes:       make(map[ast.Node]*types.Scope),
		Selections:   make(map[*ast.SelectorExpr]*types.Selection),
		FileVersions: make(map[*ast.File]string),
	}
	pkg, err := u.typeCheck(files, info)
	return files, info, pkg, err
}

// summarize runs the analysis that the passes share.
func (u *Unit) summarize(files []*ast.File, info *types.Info, pkg *types.Package) (*Analysis, error) {
	result := &Analysis{Types: pkg}
	shared := ksafety.Analyzer.Requires[0]
	check, err := shared.Run(&analysis.Pass{
		Analyzer: shared, Fset: u.Fset, Files: files, Pkg: pkg, TypesInfo: info,
		ImportPackageFact: func(imported *types.Package, fact analysis.Fact) bool {
			data := u.Summary(imported)
			fact.(*checked.Summary).Data = data
			return len(data) > 0
		},
		ExportPackageFact: func(fact analysis.Fact) { result.Summary = fact.(*checked.Summary).Data },
	})
	if err != nil {
		return nil, err
	}
	result.Check = check.(checked.Func)
	return result, nil
}

// Declarations type-checks the package without its function bodies, and
// without cgo: enough for its importers, at a fraction of the cost.
func (u *Unit) Declarations() (*types.Package, error) {
	files, err := u.parse(0)
	if err != nil {
		return nil, err
	}
	return u.typeCheck(files, nil)
}

func (u *Unit) parse(mode parser.Mode) ([]*ast.File, error) {
	var files []*ast.File
	var errs []error
	for _, name := range u.Files {
		text, ok := u.Text[name]
		if !ok {
			var err error
			if text, err = os.ReadFile(name); err != nil {
				return nil, err
			}
		}
		file, err := parser.ParseFile(u.Fset, name, text, mode|parser.SkipObjectResolution)
		if list, ok := errors.AsType[scanner.ErrorList](err); ok {
			err = list[0] // the rest mostly follow from it
		}
		if err != nil {
			errs = append(errs, err)
		}
		files = append(files, file)
	}
	return files, joinFirst(errs)
}

// typeCheck skips the function bodies if info is nil.
func (u *Unit) typeCheck(files []*ast.File, info *types.Info) (pkg *types.Package, err error) {
	defer func() {
		if r := recover(); r != nil {
			pkg, err = nil, fmt.Errorf("%s: internal error in the type checker: %v", u.Path, r)
		}
	}()
	var errs []error
	config := types.Config{
		Importer:         importerFunc(u.Import),
		Sizes:            types.SizesFor("gc", u.GOARCH),
		GoVersion:        u.GoVersion,
		IgnoreFuncBodies: info == nil,
		FakeImportC:      info == nil,
		Error:            func(err error) { errs = append(errs, err) },
	}
	pkg, _ = config.Check(u.Path, u.Fset, files, info)
	return pkg, joinFirst(errs)
}

func joinFirst(errs []error) error {
	if more := len(errs) - maxErrors; more > 0 {
		errs = append(errs[:maxErrors], fmt.Errorf("and %d more errors", more))
	}
	return errors.Join(errs...)
}

type importerFunc func(path string) (*types.Package, error)

func (f importerFunc) Import(path string) (*types.Package, error) {
	if path == "unsafe" {
		return types.Unsafe, nil
	}
	return f(path)
}
