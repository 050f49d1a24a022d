package driver

import (
	"cmp"
	"os"
	"testing"

	"github.com/chanvet/chanvet/cmd/chanvet/internal/golist"
)

// BenchmarkCold is for profiling a whole run, on std or on the packages that
// CHANVET_BENCH names.
func BenchmarkCold(b *testing.B) {
	queries, err := golist.Queries([]string{cmp.Or(os.Getenv("CHANVET_BENCH"), "std")}, "")
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		b.Setenv("CHANVET_CACHE", b.TempDir())
		if _, err := Run(queries, Config{}); err != nil {
			b.Fatal(err)
		}
	}
}
