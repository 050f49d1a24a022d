package checker

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/checker/internal/bounded"
	"github.com/chanvet/chanvet/checker/internal/protocol"
)

// The format has no way to escape a quotation mark. Percent signs are encoded
// too, so that distinct labels stay distinct.
var aldebaranLabel = strings.NewReplacer(`%`, `%25`, `"`, `%22`, `\`, `%5C`, "\n", `%0A`, "\r", `%0D`)

// WriteAldebaran writes the transition system of a protocol at the bound of the
// scope as an .aut file. Internal steps have the label hidden, which CADP
// expects to be "i" and mCRL2 "tau". So do receives, unless they are shown.
func WriteAldebaran(ctx context.Context, w io.Writer, system *automata.System, scope Scope, hidden string, showReceives bool) error {
	p, search, err := scope.compile(system, 0)
	if err != nil {
		return err
	}
	s, err := bounded.Explore(ctx, p, search.At(scope.Bound))
	if err != nil {
		return err
	}
	labels := make([]string, len(p.Actions))
	for id, action := range p.Actions {
		label := hidden
		if showReceives && action.Kind != protocol.Internal {
			label = s.Text(int32(id))
		} else if bounded.Observable(action) {
			label = p.Interaction(int32(id))
		}
		labels[id] = aldebaranLabel.Replace(label)
	}
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "des (0, %d, %d)\n", s.Graph.EdgeCount(), s.Len())
	for node := range int32(s.Len()) {
		if err := ctx.Err(); err != nil {
			return err
		}
		for _, edge := range s.Graph.Edges(node) {
			fmt.Fprintf(out, "(%d, \"%s\", %d)\n", node, labels[edge.Label], edge.To)
		}
	}
	return out.Flush()
}
