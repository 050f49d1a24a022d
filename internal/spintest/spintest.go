// Package spintest has the model checker SPIN judge the results of the checker.
package spintest

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/checker"
)

// A Fault is a kind of violation, and the state of the instance that has it.
type Fault struct {
	Kind  checker.ViolationKind
	State automata.StateID
}

var kinds = map[string]checker.ViolationKind{
	"stuck": checker.Stuck, "send_on_closed": checker.SendOnClosed, "double_close": checker.DoubleClose, "nil_close": checker.NilClose,
}

var (
	mustMove  = regexp.MustCompile(`(?m)^s(\d+):.*\n\tif\n`) // a state that has no end label
	violated  = regexp.MustCompile(`assertion violated +!\((\w+)_s(\d+)\)`)
	truncated = regexp.MustCompile(`too small|Search not completed|too many|invalid end state \(`)
)

// Faults returns the panics that SPIN finds in the Promela of an explicit
// system, and the states that are stuck in its deadlocks. It skips the test if
// spin or gcc is absent.
func Faults(t testing.TB, sys *automata.System) map[Fault]bool {
	t.Helper()
	for _, program := range []string{"spin", "gcc"} {
		if _, err := exec.LookPath(program); err != nil {
			t.Skipf("%s is not installed", program)
		}
	}
	var promela, model bytes.Buffer
	if err := sys.WritePromela(&promela); err != nil {
		t.Fatal(err)
	}
	// SPIN does not say who is stuck in an invalid end state, so each state gets
	// an assertion that does.
	for _, match := range mustMove.FindAllSubmatch(promela.Bytes(), -1) {
		fmt.Fprintf(&model, "hidden byte stuck_s%s;\n", match[1])
	}
	model.Write(mustMove.ReplaceAll(promela.Bytes(), []byte("$0\t:: atomic { timeout -> stuck_s$1 = 1; assert(!stuck_s$1) }; goto s$1\n")))

	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "model.pml"), model.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	run := func(program string, args ...string) []byte {
		command := exec.Command(program, args...)
		command.Dir = dir
		output, err := command.CombinedOutput()
		if err != nil || truncated.Match(output) {
			t.Fatalf("%s: %v\n%s\n%s", program, err, output, &model)
		}
		return output
	}
	run("spin", "-a", "model.pml")
	run("gcc", "-w", "-DSAFETY", "-DNOREDUCE", "-DVECTORSZ=16384", "-o", "pan", "pan.c")
	faults := map[Fault]bool{}
	for _, match := range violated.FindAllSubmatch(run(filepath.Join(dir, "pan"), "-c0", "-n", "-m500000", "-w18"), -1) {
		kind, known := kinds[string(match[1])]
		state, err := strconv.Atoi(string(match[2]))
		if !known || err != nil {
			t.Fatalf("SPIN cannot judge this system: %s", match[0])
		}
		faults[Fault{kind, automata.StateID(state)}] = true
	}
	return faults
}

// Compare fails the test where SPIN and [checker.Explore] disagree on an
// explicit system, and returns the faults that SPIN found.
//
// They must find the same panics. SPIN sees only deadlocks of the whole system,
// so each instance that it finds stuck must be a violation, and it must find
// each violation whose witness leaves nothing running. SPIN knows nothing of
// trust, so for this part all transitions that are not Sure count as Doubtful.
func Compare(t testing.TB, sys *automata.System) map[Fault]bool {
	t.Helper()
	faults := Faults(t, sys)
	bySpin := faults
	compare(t, byState(sys), bySpin, func(kind checker.ViolationKind) bool { return kind != checker.Stuck })
	plain, changed := onlyDoubtful(sys)
	if changed {
		bySpin = Faults(t, plain)
	}
	compare(t, plain, bySpin, func(kind checker.ViolationKind) bool { return kind == checker.Stuck })
	return faults
}

func compare(t testing.TB, sys *automata.System, bySpin map[Fault]bool, concerns func(checker.ViolationKind) bool) {
	t.Helper()
	result := checker.Explore(sys, checker.Options{})
	if !result.Complete {
		t.Fatal("the system is too large to compare")
	}
	running := func(instance checker.Instance) bool { return !instance.Ended && !instance.Stuck }
	byChecker := map[Fault]bool{}
	for _, v := range result.Violations {
		fault := Fault{v.Kind, v.State}
		byChecker[fault] = true
		visible := v.Kind != checker.Stuck || v.Certain && !slices.ContainsFunc(v.Instances, running)
		if concerns(v.Kind) && visible && !bySpin[fault] {
			t.Errorf("only the checker finds %+v", fault)
		}
	}
	for fault := range bySpin {
		if concerns(fault.Kind) && !byChecker[fault] {
			t.Errorf("only SPIN finds %+v", fault)
		}
	}
}

// byState returns a copy without sites, in which each state has its own violations.
func byState(sys *automata.System) *automata.System {
	bare := *sys
	bare.States = slices.Clone(sys.States)
	for i := range bare.States {
		state := &bare.States[i]
		state.Site, state.Transitions = nil, slices.Clone(state.Transitions)
		for j := range state.Transitions {
			state.Transitions[j].Site = nil
		}
	}
	return &bare
}

// onlyDoubtful returns a copy without sites in which no trust is beyond Doubtful.
func onlyDoubtful(sys *automata.System) (plain *automata.System, changed bool) {
	plain = byState(sys)
	for _, state := range plain.States {
		for i, t := range state.Transitions {
			if t.Trust > automata.Doubtful {
				state.Transitions[i].Trust, changed = automata.Doubtful, true
			}
		}
	}
	return plain, changed
}
