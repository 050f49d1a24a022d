package checker_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/checker"
)

// exchangingPairs is the k-MC paper's family: each machine of each pair sends
// its partner some messages, each one of so many letters, and then receives as many.
func exchangingPairs(pairs, messages, letters int) string {
	s := make(sketch, 2*pairs)
	for machine := range s {
		for state := range 2 * messages {
			for letter := range letters {
				s.add(machine, state, fmt.Sprintf("%d %c a%d", machine^1, "!?"[state/messages], letter), state+1)
			}
		}
	}
	return s.String()
}

// BenchmarkKMCFamily reads the text and searches for the least bound.
func BenchmarkKMCFamily(b *testing.B) {
	for _, size := range [][3]int{{5, 100, 1}, {26, 10, 1}, {1, 2, 10}, {5, 20, 1}} {
		b.Run(fmt.Sprintf("m=%d,k=%d,n=%d", size[0], size[1], size[2]), func(b *testing.B) {
			text := exchangingPairs(size[0], size[1], size[2])
			for b.Loop() {
				report, err := checker.CheckKMC(b.Context(), protocolOf(b, text), checker.KMCOptions{Scope: checker.Scope{Bound: 100}})
				if err != nil || report.Verdict != checker.Safe || report.Bound != size[1] {
					b.Fatalf("%+v, %v", report, err)
				}
			}
		})
	}
}

const unreducedStates = 1_874_161 // of the family at (4,3,1)

func decideUnreduced(b *testing.B, system *automata.System) {
	if report := exactKMC(b, system, 3, true); report.States != unreducedStates || !report.Findings.Hold(kmcProperties...) {
		b.Fatalf("%+v", report)
	}
}

func BenchmarkKMCUnreduced(b *testing.B) {
	system := protocolOf(b, exchangingPairs(4, 3, 1))
	for b.Loop() {
		decideUnreduced(b, system)
	}
}

// BenchmarkKMCBesideSpin runs the command and SPIN's verifier in turn, each as
// a process of its own, and reports the ratios of their times.
func BenchmarkKMCBesideSpin(b *testing.B) {
	for _, tool := range []string{"spin", "gcc"} {
		if _, err := exec.LookPath(tool); err != nil {
			b.Skipf("%s is not installed", tool)
		}
	}
	folder := b.TempDir()
	run := func(dir string, args ...string) (output string, wall, cpu time.Duration) {
		command, start := exec.CommandContext(b.Context(), args[0], args[1:]...), time.Now()
		command.Dir = dir
		out, err := command.CombinedOutput()
		if err != nil {
			b.Fatalf("%v: %v\n%s", args, err, out)
		}
		return string(out), time.Since(start), command.ProcessState.UserTime() + command.ProcessState.SystemTime()
	}
	for name, text := range map[string]string{"pairs.txt": exchangingPairs(4, 3, 1), "pairs.pml": pairsInPromela(4, 3)} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666); err != nil {
			b.Fatal(err)
		}
	}
	chanvet := filepath.Join(folder, "chanvet")
	run(".", "go", "build", "-o", chanvet, "../cmd/chanvet")
	run(folder, "spin", "-a", "pairs.pml")
	run(folder, "gcc", "-O2", "-DNOREDUCE", "-DSAFETY", "-o", "pan", "pan.c")

	var ours, oursCPU, spin, spinCPU time.Duration
	for b.Loop() {
		for _, side := range []struct {
			args      []string
			wall, cpu *time.Duration
		}{
			{[]string{chanvet, "model", "kmc", "-k", "3", "-reduce=false", "pairs.txt"}, &ours, &oursCPU},
			{[]string{filepath.Join(folder, "pan")}, &spin, &spinCPU},
		} {
			output, wall, cpu := run(folder, side.args...)
			if !strings.Contains(output, fmt.Sprint(unreducedStates, " states")) {
				b.Fatalf("%s explored another system:\n%s", side.args[0], output)
			}
			*side.wall += wall
			*side.cpu += cpu
		}
	}
	b.ReportMetric(ours.Seconds()/float64(b.N), "chanvet-s")
	b.ReportMetric(oursCPU.Seconds()/float64(b.N), "chanvet-cpu-s")
	b.ReportMetric(spin.Seconds()/float64(b.N), "spin-s")
	b.ReportMetric(spinCPU.Seconds()/float64(b.N), "spin-cpu-s")
	b.ReportMetric(ours.Seconds()/spin.Seconds(), "wall/spin")
	b.ReportMetric(oursCPU.Seconds()/spinCPU.Seconds(), "cpu/spin")
}

// pairsInPromela is the family with one letter. Its processes block at their
// ends instead of exiting, which would give SPIN more states to explore.
func pairsInPromela(pairs, messages int) string {
	var text strings.Builder
	for machine := range 2 * pairs {
		fmt.Fprintf(&text, "chan c%d = [%d] of { bit };\n", machine, messages)
	}
	for machine := range 2 * pairs {
		fmt.Fprintf(&text, "active proctype p%d() { %s%send: false }\n", machine,
			strings.Repeat(fmt.Sprintf("c%d!1; ", machine^1), messages), strings.Repeat(fmt.Sprintf("c%d?1; ", machine), messages))
	}
	return text.String()
}

// BenchmarkBranching builds each bound of a protocol without splitting it into
// its pairs, and compares it with the next.
func BenchmarkBranching(b *testing.B) {
	const calling = "C%[1]d: rec x . S%[1]d!call; S%[1]d?reply; x  S%[1]d: rec x . C%[1]d?call; C%[1]d!reply; x\n"
	const streaming = "C%[1]d: rec x . S%[1]d!a; S%[1]d!b; x  S%[1]d: rec x . C%[1]d?a; C%[1]d?b; x\n"
	var text strings.Builder
	for pair := range 10 {
		fmt.Fprintf(&text, []string{calling, streaming}[pair%2], pair)
	}
	benchmarkBranching(b, "equivalent", text.String(), 0, true)
	benchmarkBranching(b, "different", exchangingPairs(4, 3, 1), 2, false)
}

func benchmarkBranching(b *testing.B, name, text string, bound int, want bool) {
	b.Run(name, func(b *testing.B) {
		system := protocolOf(b, text)
		for b.Loop() {
			report := mailboxStability(b, system, checker.StabilityOptions{Scope: checker.Scope{Bound: bound}, Unreduced: true})
			if report.Stopped != nil || report.Bounds[bound].EquivalentToNext != want {
				b.Fatalf("%+v", report)
			}
		}
		larger := exactKMC(b, system, bound+1, true)
		b.ReportMetric(float64(larger.States), "states")
		b.ReportMetric(float64(larger.Transitions), "transitions")
	})
}
