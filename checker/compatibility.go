package checker

import (
	"context"

	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/checker/internal/bounded"
	"github.com/chanvet/chanvet/checker/internal/compat"
	"github.com/chanvet/chanvet/checker/internal/protocol"
)

// CompatibilityOptions control [CheckCompatibility].
type CompatibilityOptions struct {
	Scope
	// Goal, if not empty, is a message that some run should send, or a
	// "machine.state" that it should reach.
	Goal string
}

// CheckCompatibility decides whether the machines of a protocol fit together.
//
// Its findings are on "deadlock_free", "receptions", "complementary" and, if
// there is one, "goal", for the bounds of the scope, and on the same under
// rendezvous with the prefix "sync_". For two machines that do not send to
// themselves it adds "strong_sync", "weak_sync", "half_duplex", "io_separated",
// "observationally_io_separated" and "hiding", and unless the bound is 0,
// "strong_async" and "weak_async".
func CheckCompatibility(ctx context.Context, system *automata.System, options CompatibilityOptions) (*Report, error) {
	p, search, err := options.compile(system, 0)
	if err != nil {
		return nil, err
	}
	var goal *compat.Goal
	if options.Goal != "" {
		parsed, err := compat.ParseGoal(p, options.Goal)
		if err != nil {
			return nil, err
		}
		goal = &parsed
	}
	synchronous, pair, err := synchronousCompatibility(ctx, p, goal, search.At(0))
	if err != nil {
		return nil, err
	}
	report := new(Report)
	report.Stopped, err = options.eachBound(func(bound int) (bool, error) {
		s, err := bounded.Explore(ctx, p, search.At(bound))
		if err != nil {
			return false, err
		}
		answers, err := peerFindings(ctx, s, goal)
		if err != nil {
			return false, err
		}
		if pair != nil && bound > 0 {
			answers = append(answers, asynchronousPair(s, pair)...)
		}
		report.Findings.record(answers...)
		return report.Findings.allProved(), nil
	})
	if err != nil {
		return nil, err
	}
	report.Findings = append(report.Findings, synchronous...)
	return report, nil
}

func peerFindings(ctx context.Context, s *bounded.Space, goal *compat.Goal) (Findings, error) {
	peers, err := compat.CheckPeers(ctx, s)
	if err != nil {
		return nil, err
	}
	finding := func(property string, fault compat.Fault) Finding {
		return findingAt(property, s.Bound, fault.Witness, fault.Lasting || !s.HeldBack)
	}
	answers := Findings{
		finding("deadlock_free", peers.Deadlock),
		finding("receptions", peers.Reception),
		finding("complementary", peers.Complementary),
	}
	if goal != nil {
		witness, reached := goal.Reach(s)
		answer := findingAt("goal", s.Bound, witness, reached || !s.HeldBack)
		answer.Holds = reached
		answers = append(answers, answer)
	}
	return answers, nil
}

// synchronousCompatibility returns a nil pair unless there are two components.
func synchronousCompatibility(ctx context.Context, p *protocol.Protocol, goal *compat.Goal, search bounded.Options) (Findings, *compat.Pair, error) {
	s, err := bounded.Explore(ctx, p, search)
	if err != nil {
		return nil, nil, err
	}
	answers, err := peerFindings(ctx, s, goal)
	for i := range answers {
		answers[i].Property, answers[i].Proved = "sync_"+answers[i].Property, true
	}
	if err != nil || !compat.IsPair(p) {
		return answers, nil, err
	}
	pair, err := compat.CheckPair(ctx, s, search)
	return append(answers,
		findingAt("strong_sync", 0, pair.Strong, true),
		findingAt("weak_sync", 0, pair.Weak, true),
		findingAt("half_duplex", 0, pair.HalfDuplex, true),
		findingAt("io_separated", 0, pair.Separated, true),
		findingAt("observationally_io_separated", 0, pair.ObservationallySeparated, true),
		findingAt("hiding", 0, pair.Hiding, true),
	), &pair, err
}

// asynchronousPair extends the answers for one bound by the paper's theorems.
func asynchronousPair(s *bounded.Space, pair *compat.Pair) Findings {
	strong, weak := compat.Asynchronous(s)
	finding := func(property string, fault, synchronous *protocol.Witness, hiding bool) Finding {
		f := findingAt(property, s.Bound, fault, fault != nil || !s.HeldBack)
		switch {
		case f.Proved:
		case pair.HalfDuplex == nil && synchronous == nil:
			f.Proved, f.Reason = true, "the pair is half-duplex, and compatible under rendezvous"
		case hiding:
			f.Proved, f.Reason = true, "the hiding criterion holds"
		}
		return f
	}
	return Findings{
		finding("strong_async", strong, pair.Strong, false),
		finding("weak_async", weak, pair.Weak, pair.Hiding == nil),
	}
}
