package vettool

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chanvet/chanvet/cmd/chanvet/internal/unit"
	"github.com/chanvet/chanvet/internal/checked"
)

// config is go vet's description of one package.
type config struct {
	ID, Compiler, Dir, ImportPath string
	GoVersion, ModuleVersion      string
	GoFiles                       []string
	ImportMap                     map[string]string // path in the source → package path
	PackageFile                   map[string]string // package path → export data
	PackageVetx                   map[string]string // package path → summary
	VetxOnly                      bool              // it is a mere dependency
	VetxOutput                    string
	Stdout, FixArchive            string
}

func readConfig(name string) (*config, error) {
	data, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	c := new(config)
	if err := json.Unmarshal(data, c); err != nil {
		return nil, fmt.Errorf("%s is not a configuration from go vet: %w", name, err)
	}
	if len(c.GoFiles) == 0 {
		return nil, fmt.Errorf("%s lists no Go files", name)
	}
	return c, nil
}

func (c *config) unit() *unit.Unit {
	fset := token.NewFileSet()
	compiled := importer.ForCompiler(fset, c.Compiler, func(path string) (io.ReadCloser, error) {
		if name := c.PackageFile[path]; name != "" {
			return os.Open(name)
		}
		return nil, fmt.Errorf("go vet gave no export data for %s", path)
	})
	return &unit.Unit{
		Path: c.ImportPath, Files: c.GoFiles, GoVersion: c.GoVersion, GOARCH: build.Default.GOARCH, Fset: fset,
		Import: func(path string) (*types.Package, error) {
			if resolved, ok := c.ImportMap[path]; ok {
				path = resolved
			}
			return compiled.Import(path)
		},
		Summary: func(pkg *types.Package) []byte {
			summary, _ := os.ReadFile(c.PackageVetx[pkg.Path()]) // without one it is unseen code
			return summary
		},
	}
}

func (c *config) writeSummary(summary []byte) error {
	if c.VetxOutput == "" {
		return nil
	}
	return os.WriteFile(c.VetxOutput, summary, 0o666)
}

// summarizeDependency does the work for a package whose findings nobody wants now.
func (c *config) summarizeDependency() error {
	if checked.Standard(c.ImportPath, c.Dir) {
		return c.writeSummary(nil)
	}
	analysis, err := c.unit().Analyze()
	if err != nil {
		return err
	}
	// go vet caches a run that leaves a summary, and serves it, without
	// findings, when the package is later asked for by name. Where nothing is
	// lost by leaving none, that is avoided.
	if len(analysis.Summary) == 0 && c.ModuleVersion == "" && c.mentionsChannels() && !c.hasInternalTests(analysis.Types.Name()) {
		return nil
	}
	return c.writeSummary(analysis.Summary)
}

func (c *config) mentionsChannels() bool {
	return slices.ContainsFunc(c.GoFiles, func(name string) bool {
		text, _ := os.ReadFile(name) // it was read a moment ago
		return slices.ContainsFunc([]string{"chan ", "<-", "//chanvet:"}, func(word string) bool {
			return bytes.Contains(text, []byte(word))
		})
	})
}

// hasInternalTests reports whether go vet checks this package together with
// test files, and so under another cache key.
func (c *config) hasInternalTests(pkgName string) bool {
	entries, _ := os.ReadDir(c.Dir)
	return slices.ContainsFunc(entries, func(entry os.DirEntry) bool {
		if !strings.HasSuffix(entry.Name(), "_test.go") {
			return false
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(c.Dir, entry.Name()), nil, parser.PackageClauseOnly)
		return err == nil && file.Name.Name == pkgName
	})
}
