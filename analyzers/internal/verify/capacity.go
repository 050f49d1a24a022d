package verify

import (
	"fmt"

	"github.com/chanvet/chanvet/extract"
	"github.com/chanvet/chanvet/internal/report"
)

// maxTriedCapacity bounds the search for a constant capacity that is safe.
const maxTriedCapacity = 8

// capacityAdvice says what the capacity has to do with a blocked send, and
// moves the fault to the stability pass if it hangs on the capacity alone.
func (v *verifier) capacityAdvice(f *fault) string {
	r := f.run
	if !f.op.Sends || !f.op.OnSubject || f.op.Kind == extract.Wait || f.category == report.ClosedSend || f.category == report.UnreadMessage {
		return ""
	}
	if r.scenario.ZeroCapacity {
		f.category = report.CapacityDependent
		return "its capacity may be 0; at least 1 fixes it"
	}
	declared := 0
	if id, full := f.fullChannel(); full {
		if declared = r.model.Channel(id).Declared; r.standsIn(id) {
			if !r.root.Object && r.Lengths {
				f.category = report.CapacityDependent
			}
			return fmt.Sprintf("once its %d slots are full", declared)
		}
	}
	for capacity := declared + 1; capacity <= maxTriedCapacity; capacity++ {
		t := v.try(r.root, r.plan, extract.Scenario{Capacity: &capacity, Shortened: r.scenario.Shortened, Short: r.scenario.Short})
		if !t.complete {
			break
		}
		if len(t.faults) == 0 && t.doubt == "" {
			return fmt.Sprintf("capacity %d fixes it", capacity)
		}
		if len(t.faults) > 0 && t.faults[0].run.scenario.Length > r.scenario.Length {
			break
		}
	}
	return ""
}
