package model

import (
	"context"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/checker"
)

func declareStability(in *invocation) work {
	var options checker.StabilityOptions
	in.declareSeries(defaultSearchBound)
	in.declareQueues(automata.Mailbox)
	reduce := in.declareReduce()
	in.flags.Var(choose(&options.Estimate, "one", "sends", "incoming"), "estimate",
		"the `start` of the paper's search: one, sends or incoming")
	in.flags.BoolVar(&options.Bisect, "bisect", false, "let the paper's search bisect instead of step")
	return func(ctx context.Context) (bool, error) {
		system, err := in.protocol()
		if err != nil {
			return false, err
		}
		options.Scope, options.Unreduced = in.scope, !*reduce
		report, err := checker.CheckStability(ctx, system, options)
		if err != nil {
			return false, err
		}
		if in.json {
			return true, printJSON(in.out, stabilityJSON{
				boundOrNull(report.StableFrom), report.Proved, report.Bounds,
				report.Probes, boundOrNull(report.Guess), errorText(report.Stopped), witnesses(report.Findings),
			})
		}
		err = printStability(in.out, report, in.isSet("estimate") || in.isSet("bisect"))
		return report.StableFrom >= 0 && report.Stopped == nil, err
	}
}

type stabilityJSON struct {
	StableFrom *int                     `json:"stable_from"`
	Proved     bool                     `json:"proved"`
	Bounds     []checker.StabilityBound `json:"bounds"`
	Probes     []int                    `json:"probes"`
	Guess      *int                     `json:"guess"`
	Stopped    string                   `json:"stopped,omitempty"`
	Witnesses  map[string]trace         `json:"witnesses"`
}

func boundOrNull(bound int) *int {
	if bound < 0 {
		return nil
	}
	return &bound
}

func printStability(w io.Writer, report *checker.StabilityReport, showSearch bool) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "bound\tstates\twell_formed\tequivalent_to_next")
	for _, row := range report.Bounds {
		fmt.Fprintf(table, "%d\t%v\t%s\t%s\n", row.Bound, row.States, yesOrNo(row.WellFormed), yesOrNo(row.EquivalentToNext))
	}
	if err := table.Flush(); err != nil {
		return err
	}
	fmt.Fprintln(w)
	if len(report.Findings) > 0 {
		printFindings(w, report.Findings, overBounds)
		fmt.Fprintln(w)
	}
	if showSearch && report.Guess < 0 {
		fmt.Fprintf(w, "the paper's search tries the bounds %v and has no answer\n", report.Probes)
	} else if showSearch {
		fmt.Fprintf(w, "the paper's search tries the bounds %v and answers %d\n", report.Probes, report.Guess)
	}
	printStopped(w, report.Stopped)
	switch reached := len(report.Bounds); {
	case report.StableFrom < 0:
		fmt.Fprintf(w, "open: the behaviour still changes at bound %d\n", reached)
	case report.Proved:
		fmt.Fprintf(w, "stable from bound %d: proved for every bound, since the queues stop growing\n", report.StableFrom)
	default:
		fmt.Fprintf(w, "stable from bound %d: holds up to bound %d\n", report.StableFrom, reached)
	}
	return nil
}
