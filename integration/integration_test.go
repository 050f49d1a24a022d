// Package integration tests chanvet end to end with the programs that it plugs
// into. It is a module of its own to keep golangci-lint out of chanvet's go.mod.
package integration

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/chanvet/chanvet/internal/fixture"
)

func run(t *testing.T, dir string, env ...string) {
	params, err := fixture.Params(dir, "..", env...)
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, params)
}

func goOutput(t *testing.T, args ...string) string {
	cmd := exec.Command("go", args...)
	cmd.Stderr = t.Output()
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("go %v: %v", args, err)
	}
	return strings.TrimSpace(string(out))
}

func TestGolangciLint(t *testing.T) {
	bin := t.TempDir()
	goOutput(t, "build", "-o", bin, "./golangci-lint")
	run(t, "testdata/golangci", "PATH="+bin+string(filepath.ListSeparator)+os.Getenv("PATH"), "GOLANGCI_LINT_CACHE="+t.TempDir())
}

// TestInstalled starts from a clone, so it tests what is committed.
func TestInstalled(t *testing.T) {
	run(t, "testdata/installed", "CHANVET_CACHE="+t.TempDir())
}
