package golist

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Queries turns command-line arguments into questions that the go command
// accepts. Beyond its own patterns, an argument may be a folder without "./",
// a folder in another module, a tree of modules, or one file of a package.
func Queries(args []string, tags string) ([]*Query, error) {
	cwd, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	p := &planner{cwd: cwd, tags: tags, whole: make(map[string]bool)}
	for _, arg := range args {
		if err := p.add(arg); err != nil {
			return nil, err
		}
	}
	for _, q := range p.queries {
		for dir := range q.Only {
			if p.wantsWhole(dir) {
				delete(q.Only, dir)
			}
		}
	}
	return append(p.queries, p.loose...), nil
}

type planner struct {
	cwd, tags string
	queries   []*Query        // one for each module
	loose     []*Query        // files that are in no module, one query for each folder
	whole     map[string]bool // the folders that were named; true with all below them
}

func (p *planner) add(arg string) error {
	base, tree := strings.CutSuffix(filepath.ToSlash(arg), "/...")
	path := filepath.Clean(base)
	if !filepath.IsAbs(path) {
		path = filepath.Join(p.cwd, path)
	}
	info, err := os.Stat(path)
	local := filepath.IsAbs(base) || strings.HasPrefix(base, ".")
	switch {
	case err == nil && !info.IsDir() && strings.HasSuffix(arg, ".go"):
		p.addFile(path)
	case err == nil && info.IsDir() && (local || tree || !isReserved(arg)):
		return p.addFolder(path, tree)
	case err != nil && (local || strings.HasSuffix(arg, ".go") && !strings.Contains(base, "/")) && !strings.Contains(base, "..."):
		return fmt.Errorf("%s: no such file or folder", arg)
	case err == nil && local:
		return fmt.Errorf("%s is neither a folder nor a Go file", arg)
	case local: // a wildcard within a name
		p.ask(path, filepath.Join(path, strings.TrimPrefix(filepath.ToSlash(arg), base)))
	default:
		p.ask(p.cwd, arg)
	}
	return nil
}

// isReserved reports whether the go command gives the name a meaning of its
// own. "cmd" is not listed: who has such a folder means that one.
func isReserved(name string) bool {
	return slices.Contains([]string{"all", "std", "tool", "work"}, name)
}

func (p *planner) addFile(path string) {
	dir := filepath.Dir(path)
	if ModuleRoot(dir) != "" && !isScript(path) {
		q := p.ask(dir, dir)
		q.Only[dir] = append(q.Only[dir], path)
		return
	}
	i := slices.IndexFunc(p.loose, func(q *Query) bool { return q.Dir == dir })
	if i < 0 {
		i, p.loose = len(p.loose), append(p.loose, &Query{Dir: dir, Tags: p.tags})
	}
	p.loose[i].Patterns = append(p.loose[i].Patterns, path)
}

// isScript reports whether the file keeps out of its folder's package, in the
// customary way.
func isScript(path string) bool {
	text, _ := os.ReadFile(path) // the go command reports a file that cannot be read
	for line := range strings.Lines(string(text)) {
		if strings.TrimSpace(line) == "//go:build ignore" {
			return true
		}
		if strings.HasPrefix(line, "package ") {
			break
		}
	}
	return false
}

func (p *planner) addFolder(dir string, tree bool) error {
	p.whole[dir] = p.whole[dir] || tree
	if !tree {
		p.ask(dir, dir)
		return nil
	}
	roots := []string{dir}
	if ModuleRoot(dir) == "" {
		// The go command refuses a tree that starts above its modules.
		below, err := Modules(dir)
		if err != nil {
			return err
		}
		if used := workspaceModules(dir); used != nil {
			below = slices.DeleteFunc(below, func(root string) bool { return !slices.Contains(used, root) })
		}
		if len(below) > 0 {
			roots = below
		}
	}
	for _, root := range roots {
		p.ask(root, filepath.Join(root, "..."))
	}
	return nil
}

func (p *planner) wantsWhole(dir string) bool {
	for named, tree := range p.whole {
		if dir == named || tree && strings.HasPrefix(dir, named+string(filepath.Separator)) {
			return true
		}
	}
	return false
}

// ask adds a pattern to the query of the module or workspace that dir is in.
func (p *planner) ask(dir, pattern string) *Query {
	root := ModuleRoot(dir)
	var env []string
	if root == "" {
		root = p.cwd
	} else if used := workspaceModules(root); slices.Contains(used, root) {
		root = used[0]
	} else if used != nil {
		env = []string{"GOWORK=off"}
	}
	i := slices.IndexFunc(p.queries, func(q *Query) bool { return q.Dir == root })
	if i < 0 {
		i, p.queries = len(p.queries), append(p.queries, &Query{Dir: root, Env: env, Tags: p.tags, Only: make(map[string][]string)})
	}
	q := p.queries[i]
	if !slices.Contains(q.Patterns, pattern) {
		q.Patterns = append(q.Patterns, pattern)
	}
	return q
}

// Modules returns the roots of the modules in and below dir.
func Modules(dir string) ([]string, error) {
	var roots []string
	err := filepath.WalkDir(dir+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && filepath.Clean(path) != dir && Hidden(entry.Name()):
			return filepath.SkipDir
		case entry.Name() == "go.mod":
			roots = append(roots, filepath.Dir(path))
		}
		return nil
	})
	return roots, err
}

// Hidden reports whether "./..." passes over folders of this name.
func Hidden(name string) bool {
	return name == "testdata" || name == "vendor" || strings.HasPrefix(name, ".") || strings.HasPrefix(name, "_")
}
