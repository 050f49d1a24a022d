package model

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

const samples = "../../../../testdata/automata"

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:   "testdata",
		Setup: func(env *testscript.Env) error { return os.CopyFS(env.WorkDir, os.DirFS(samples)) },
		Cmds:  map[string]func(*testscript.TestScript, bool, []string){"model": runModel},
	})
}

// runModel takes the expected exit code first. "@name" is a file of the script.
func runModel(ts *testscript.TestScript, _ bool, args []string) {
	for i, arg := range args {
		if name, isFile := strings.CutPrefix(arg, "@"); isFile {
			args[i] = ts.MkAbs(name)
		}
	}
	if code := Run(context.Background(), args[1:], ts.Stdout(), ts.Stderr()); strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

func TestInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	file := filepath.Join(samples, "ordering.txt")
	for _, args := range [][]string{
		{"kmc", "-json", file}, {"stability", file}, {"sync", file}, {"compat", file},
		{"conform", file, filepath.Join(samples, "ordering-choreography.txt")}, {"export", "-format=aut", file},
	} {
		var stdout, stderr strings.Builder
		if code := Run(ctx, args, &stdout, &stderr); code != exitCannot || stdout.Len() > 0 || stderr.String() != "chanvet model: interrupted\n" {
			t.Errorf("%v: exit code %d, output %q, errors %q", args, code, &stdout, &stderr)
		}
	}
}

func TestMeter(t *testing.T) {
	var terminal strings.Builder
	m := &meter{terminal: &terminal, due: time.Now().Add(time.Hour)}
	m.show(1, 10)
	m.due = time.Time{}
	m.show(2, 500)
	if _, err := io.WriteString(m.clearBefore(&terminal), "result"); err != nil {
		t.Fatal(err)
	}
	m.clear()
	if want := "\r\x1b[Kbound 2: 500 states (Ctrl-C stops)\r\x1b[Kresult"; terminal.String() != want {
		t.Errorf("got %q, want %q", &terminal, want)
	}
	if newMeter(&terminal).terminal != nil {
		t.Error("progress is shown where there is no terminal")
	}
}
