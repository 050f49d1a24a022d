package golist

import (
	"os"
	"path/filepath"

	"golang.org/x/mod/modfile"
)

// ModuleRoot returns the folder of the go.mod that governs dir, or "".
func ModuleRoot(dir string) string {
	return Enclosing(dir, "go.mod")
}

// Enclosing returns the nearest folder, from dir upwards, that holds name, or "".
func Enclosing(dir, name string) string {
	for {
		if _, err := os.Stat(filepath.Join(dir, name)); err == nil {
			return dir
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			return ""
		}
		dir = parent
	}
}

// workspaceModules returns the roots of the modules of the go.work that
// governs dir. It is nil without one, or with a bad one, which the go command
// is left to report.
func workspaceModules(dir string) []string {
	name := os.Getenv("GOWORK")
	if name == "" || name == "auto" {
		if dir = Enclosing(dir, "go.work"); dir == "" {
			return nil
		}
		name = filepath.Join(dir, "go.work")
	}
	if name == "off" {
		return nil
	}
	text, err := os.ReadFile(name)
	if err != nil {
		return nil
	}
	work, err := modfile.ParseWork(name, text, nil)
	if err != nil {
		return nil
	}
	var paths []string
	for _, use := range work.Use {
		paths = append(paths, filepath.Clean(use.Path))
	}
	if paths == nil {
		return nil
	}
	return within(filepath.Dir(name), paths)
}
