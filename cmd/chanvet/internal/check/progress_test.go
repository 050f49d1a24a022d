package check

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestProgressShowsOnlyDuringALongRun(t *testing.T) {
	for length, want := range map[time.Duration]string{
		progressDelay / 2:                  "",
		progressDelay + progressInterval/2: eraseLine + "chanvet: 3 of 7 packages" + eraseLine,
	} {
		synctest.Test(t, func(t *testing.T) {
			var out strings.Builder
			p := startProgress(&out)
			p.update(3, 7)
			time.Sleep(length)
			p.stop()
			time.Sleep(2 * progressDelay)
			if out.String() != want {
				t.Errorf("a run of %v printed %q, want %q", length, out.String(), want)
			}
		})
	}
}
