package unit

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"testing"
	"time"

	"github.com/chanvet/chanvet/internal/checked"
)

const channelFunction = `
func Fetch%d(query func() int) int {
	results := make(chan int, 1)
	go func() { results <- query() }()
	select {
	case r := <-results:
		return r
	case <-time.After(time.Second):
		return 0
	}
}
`

const plainFunction = `
func Sum%d(values []time.Duration) (total time.Duration) {
	for _, v := range values {
		if v > 0 {
			total += v
		}
	}
	return total
}
`

// repeated returns a package of n copies of a function.
func repeated(function string, n int) *Unit {
	text := []byte("package p\n\nimport \"time\"\n")
	for i := range n {
		text = fmt.Appendf(text, function, i)
	}
	fset := token.NewFileSet()
	return &Unit{
		Path: "example.com/p", Files: []string{"p.go"}, Text: map[string][]byte{"p.go": text}, GOARCH: "amd64", Fset: fset,
		Import:  importer.ForCompiler(fset, "gc", nil).Import,
		Summary: func(*types.Package) []byte { return nil },
	}
}

// cost returns the time to parse and type-check, and that to summarize and check.
func cost(b *testing.B, u *Unit, channels int) (load, check time.Duration) {
	start := time.Now()
	files, info, pkg, err := u.load()
	if err != nil {
		b.Fatal(err)
	}
	load = time.Since(start)
	analysis, err := u.summarize(files, info, pkg)
	if err != nil {
		b.Fatal(err)
	}
	if got := len(analysis.Check(checked.Options{}).Channels); got != channels {
		b.Fatalf("%d verdicts, want %d", got, channels)
	}
	return load, time.Since(start) - load
}

// BenchmarkScaling reports how much longer the analysis of 1,000 channel
// functions takes than that of 100.
func BenchmarkScaling(b *testing.B) {
	units := map[int]*Unit{100: repeated(channelFunction, 100), 1000: repeated(channelFunction, 1000)}
	total := make(map[int]time.Duration)
	for b.Loop() {
		for n, u := range units {
			_, check := cost(b, u, n)
			total[n] += check
		}
	}
	b.ReportMetric(float64(total[1000])/float64(total[100]), "times-slower")
}

// BenchmarkNoChannels reports what the analysis adds to the parsing and
// type-checking of a package without channels.
func BenchmarkNoChannels(b *testing.B) {
	u := repeated(plainFunction, 1000)
	cost(b, u, 0) // reads the import
	var loads, checks time.Duration
	for b.Loop() {
		load, check := cost(b, u, 0)
		loads, checks = loads+load, checks+check
	}
	b.ReportMetric(100*float64(checks)/float64(loads), "%-of-type-check")
}
