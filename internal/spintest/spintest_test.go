package spintest_test

import (
	"flag"
	"fmt"
	"testing"

	"github.com/chanvet/chanvet/checker"
	"github.com/chanvet/chanvet/internal/spintest"
	"github.com/chanvet/chanvet/internal/systemtest"
)

var systems = flag.Int("systems", 3, "the number of random systems that SPIN judges")

func TestSpinAgreesOnRandomSystems(t *testing.T) {
	for seed, left := uint64(0), *systems; left > 0; seed++ {
		sys := systemtest.Random(seed)
		// Each costs a run of the C compiler, so the dull ones are passed over.
		if states := checker.Explore(sys, checker.Options{}).States; states < 15 || states > 3000 {
			continue
		}
		left--
		t.Run(fmt.Sprint(seed), func(t *testing.T) { spintest.Compare(t, sys) })
	}
}
