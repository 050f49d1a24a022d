package bounded

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/chanvet/chanvet/checker/internal/budget"
	"github.com/chanvet/chanvet/checker/internal/lts"
	"github.com/chanvet/chanvet/checker/internal/protocol"
)

// A Side is an observed system and what a message calls it.
type Side struct {
	Name string
	LTS  *lts.LTS
}

// AtBound names a system after its bound.
func AtBound(bound int, system *lts.LTS) Side { return Side{fmt.Sprint("bound ", bound), system} }

// A Contrast puts into words what keeps two systems from being related. Its
// methods return nil where they are.
type Contrast struct {
	First, Second Side
	Label         func(label int32) string
	Ends          bool // a language has only the traces of complete runs
	Budget        budget.Budget
}

// Swapped exchanges the two systems.
func (c Contrast) Swapped() Contrast {
	c.First, c.Second = c.Second, c.First
	return c
}

// NotIncluded returns a word of the first system that the second lacks.
func (c Contrast) NotIncluded(ctx context.Context) (*protocol.Witness, error) {
	trace, err := lts.MissingTrace(ctx, c.First.LTS, c.Second.LTS, c.Ends, c.Budget)
	if trace == nil {
		return nil, c.wrap(err)
	}
	return c.extra(trace), nil
}

// NotSimulated returns a play of the first system that the second cannot follow.
func (c Contrast) NotSimulated(ctx context.Context) (*protocol.Witness, error) {
	play, err := lts.Unmatched(ctx, c.First.LTS, c.Second.LTS, c.Budget)
	if play == nil {
		return nil, c.wrap(err)
	}
	return c.witness(play, "%s can take these steps so that %s, following step by step, cannot take the last"), nil
}

// NotWeak tells the systems apart unless they are weakly bisimilar.
func (c Contrast) NotWeak(ctx context.Context) (*protocol.Witness, error) {
	if same, err := lts.Weak(ctx, c.First.LTS, c.Second.LTS, c.Budget); same || err != nil {
		return nil, c.wrap(err)
	}
	return c.explain(ctx)
}

// NotBranching tells the systems apart unless they are branching bisimilar.
func (c Contrast) NotBranching(ctx context.Context) (*protocol.Witness, error) {
	if same, err := lts.Branching(ctx, c.First.LTS, c.Second.LTS); same || err != nil {
		return nil, c.wrap(err)
	}
	return c.explain(ctx)
}

func (c Contrast) wrap(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("comparing %s with %s: %w", c.First.Name, c.Second.Name, err)
}

func (c Contrast) explain(ctx context.Context) (*protocol.Witness, error) {
	d, err := lts.Distinguish(ctx, c.First.LTS, c.Second.LTS, c.Budget)
	if errors.Is(err, budget.ErrExceeded) {
		return c.witness(nil, "%s and %s differ, but the search for a trace that shows it outgrew the budget"), nil
	} else if err != nil {
		return nil, err
	}
	if d.Second {
		c = c.Swapped()
	}
	offers := strings.Join(c.texts(d.Offers), ", ")
	switch {
	case d.Kind == lts.ExtraTrace:
		return c.extra(d.Trace), nil
	case d.Kind == lts.Timing:
		w := c.witness(d.Trace, "%s and %s have the same traces, but make hidden choices at different moments")
		if offers != "" {
			w.Reason += "; the first such choice, after this trace, decides on {" + offers + "}"
		}
		return w, nil
	case offers == "":
		return c.witness(d.Trace, "after this trace %s can come to a halt, and %s cannot"), nil
	}
	return protocol.Witnessf(c.texts(d.Trace), "after this trace %s can be left with just {%s} to do next, and %s cannot",
		c.First.Name, offers, c.Second.Name), nil
}

func (c Contrast) extra(trace []int32) *protocol.Witness {
	return c.witness(trace, "%s has this trace, and %s does not")
}

// witness formats the names of the two systems.
func (c Contrast) witness(trace []int32, format string) *protocol.Witness {
	return &protocol.Witness{Reason: fmt.Sprintf(format, c.First.Name, c.Second.Name), Trace: c.texts(trace)}
}

func (c Contrast) texts(labels []int32) []string {
	var texts []string
	for _, label := range labels {
		if label == lts.Accept {
			texts = append(texts, "end")
		} else {
			texts = append(texts, c.Label(label))
		}
	}
	return texts
}
