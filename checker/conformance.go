package checker

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/checker/internal/bounded"
	"github.com/chanvet/chanvet/checker/internal/graph"
	"github.com/chanvet/chanvet/checker/internal/lts"
	"github.com/chanvet/chanvet/checker/internal/protocol"
)

// CheckConformance compares the sends of a protocol with a choreography that
// [automata.ReadChoreography] returned for it. Its findings are on "inclusion"
// and "equality" of the protocol's language in and with the choreography's,
// weak "simulation" of the protocol by the choreography, and weak
// "bisimulation". With complete runs, the end of a run is a step to be matched.
func CheckConformance(ctx context.Context, system, choreography *automata.System, options LanguageOptions) (*Report, error) {
	p, search, err := options.compile(system, 0)
	if err != nil {
		return nil, err
	}
	global, err := compileChoreography(p, choreography)
	if err != nil {
		return nil, err
	}
	report := &Report{CompleteRuns: !options.Prefixes && p.CanEnd() && slices.Contains(global.final, true)}
	view := lts.View{Graph: &global.graph, Observe: func(label int32) int32 { return label }}
	if report.CompleteRuns {
		view.Accepts = func(node int32) bool { return global.final[node] }
	}
	contrast := bounded.Contrast{
		First: bounded.Side{Name: "the system"}, Second: bounded.Side{Name: "the choreography"},
		Label: func(label int32) string { return global.labels[label] },
		Ends:  report.CompleteRuns, Budget: search.Budget,
	}
	if contrast.Second.LTS, err = lts.Minimize(ctx, view); err != nil {
		return nil, err
	}
	report.Stopped, err = options.eachBound(func(bound int) (bool, error) {
		s, err := bounded.Explore(ctx, p, search.At(bound))
		if err != nil {
			return false, err
		}
		if contrast.First.LTS, err = s.Observe(ctx, bounded.Observable, report.CompleteRuns); err != nil {
			return false, err
		}
		answers, err := conformanceAt(ctx, contrast, s)
		report.Findings.record(answers...)
		return report.Findings.allProved(), err
	})
	if err != nil {
		return nil, err
	}
	return report, nil
}

// conformanceAt relies on larger bounds keeping all that the system can do: a
// step too many is final, but a missing one may yet come.
func conformanceAt(ctx context.Context, c bounded.Contrast, s *bounded.Space) (Findings, error) {
	extra, err1 := c.NotIncluded(ctx)
	missing, err2 := c.Swapped().NotIncluded(ctx)
	unmatched, err3 := c.NotSimulated(ctx)
	different, err4 := c.NotWeak(ctx)
	if err := cmp.Or(err1, err2, err3, err4); err != nil {
		return nil, err
	}
	return Findings{
		findingAt("inclusion", s.Bound, extra, extra != nil || !s.HeldBack),
		findingAt("equality", s.Bound, cmp.Or(extra, missing), extra != nil || !s.HeldBack),
		findingAt("simulation", s.Bound, unmatched, unmatched != nil || !s.HeldBack),
		findingAt("bisimulation", s.Bound, cmp.Or(unmatched, different), unmatched != nil || !s.HeldBack),
	}, nil
}

// A globalAutomaton is a choreography over the labels of a protocol's actions.
type globalAutomaton struct {
	graph  graph.Graph
	final  []bool
	labels []string // the protocol's actions, then the sends that it lacks
}

func compileChoreography(p *protocol.Protocol, choreography *automata.System) (*globalAutomaton, error) {
	notOne := errors.New("a choreography is one machine with only internal steps, and sends on channels that have Ends")
	if len(choreography.Machines) != 1 {
		return nil, notOne
	}
	global := &globalAutomaton{labels: make([]string, len(p.Actions))}
	labelOf := map[string]int32{}
	for _, action := range p.Select(bounded.Observable) {
		global.labels[action] = p.Interaction(action)
		labelOf[global.labels[action]] = action
	}
	order := []automata.StateID{choreography.Machines[0].Start}
	nodeOf := map[automata.StateID]int32{order[0]: 0}
	for node := 0; node < len(order); node++ {
		state := choreography.States[order[node]]
		var edges []graph.Edge
		for _, t := range state.Transitions {
			edge := graph.Edge{To: protocol.Number(nodeOf, &order, t.To), Label: lts.Tau}
			if t.Action != automata.Internal {
				if t.Action != automata.Send || t.Channel < 0 || choreography.Channels[t.Channel].Ends == nil {
					return nil, notOne
				}
				text := p.Between(*choreography.Channels[t.Channel].Ends, choreography.Messages[t.Message])
				edge.Label = protocol.Number(labelOf, &global.labels, text)
			}
			edges = append(edges, edge)
		}
		global.graph.SetEdges(int32(node), edges)
		global.final = append(global.final, state.Final)
	}
	return global, nil
}
