// Package graph holds the transition graph of a search, and the algorithms
// that decide properties on it. All take linear time and none recurses.
package graph

import "slices"

// An Edge leads to a node. What its label means is up to the caller.
type Edge struct {
	To    int32
	Label int32
}

// A Filter selects the edges that an algorithm follows. Nil selects all.
type Filter func(from int32, edge Edge) bool

func (f Filter) keeps(from int32, edge Edge) bool { return f == nil || f(from, edge) }

// A Graph is a directed graph on the nodes 0 to Len()-1. The zero value is empty.
type Graph struct {
	spans  []span   // by node
	blocks [][]Edge // never moved, so that growth does not copy or double the edges
	edges  int
}

// A span is where the edges of one node lie.
type span struct{ block, start, end int32 }

// Block sizes, in edges.
const (
	smallestBlock = 1 << 6
	largestBlock  = 1 << 18
)

// Len returns the number of nodes.
func (g *Graph) Len() int { return len(g.spans) }

// EdgeCount returns the number of edges.
func (g *Graph) EdgeCount() int { return g.edges }

// Grow adds nodes without edges until there are at least n.
func (g *Graph) Grow(n int) {
	if n > cap(g.spans) {
		g.spans = slices.Grow(g.spans, max(n, smallestBlock))
	}
	if n > len(g.spans) {
		g.spans = g.spans[:n]
	}
}

// SetEdges gives a node a copy of edges in place of those it had. Nodes may
// come in any order. The graph grows to hold the node and the edges' targets.
func (g *Graph) SetEdges(node int32, edges []Edge) {
	highest := node
	for _, edge := range edges {
		highest = max(highest, edge.To)
	}
	g.Grow(int(highest) + 1)
	g.edges += len(edges) - len(g.Edges(node))

	last := len(g.blocks) - 1
	if last < 0 || cap(g.blocks[last])-len(g.blocks[last]) < len(edges) {
		size := max(len(edges), smallestBlock, min(g.edges, largestBlock))
		g.blocks = append(g.blocks, make([]Edge, 0, size))
		last++
	}
	start := len(g.blocks[last])
	g.blocks[last] = append(g.blocks[last], edges...)
	g.spans[node] = span{int32(last), int32(start), int32(start + len(edges))}
}

// Edges returns the edges that leave a node. They stay valid as the graph grows.
func (g *Graph) Edges(node int32) []Edge {
	at := g.spans[node]
	if at.start == at.end {
		return nil
	}
	return g.blocks[at.block][at.start:at.end:at.end]
}

// Reverse returns the graph of the selected edges turned round, with their labels.
func (g *Graph) Reverse(keep Filter) *Graph {
	spans := make([]span, g.Len())
	g.eachEdge(keep, func(_ int32, edge Edge) { spans[edge.To].end++ })
	var total int32
	for i, at := range spans {
		spans[i] = span{start: total, end: total}
		total += at.end
	}
	edges := make([]Edge, total)
	g.eachEdge(keep, func(from int32, edge Edge) {
		edges[spans[edge.To].end] = Edge{from, edge.Label}
		spans[edge.To].end++
	})
	return &Graph{spans: spans, blocks: [][]Edge{edges}, edges: len(edges)}
}

func (g *Graph) eachEdge(keep Filter, visit func(from int32, edge Edge)) {
	for from := range int32(g.Len()) {
		for _, edge := range g.Edges(from) {
			if keep.keeps(from, edge) {
				visit(from, edge)
			}
		}
	}
}

// Spread marks every node that the selected edges lead to from a marked node.
// On the reverse of a graph it marks the nodes that can reach a marked one.
func (g *Graph) Spread(marked []bool, keep Filter) {
	var pending []int32
	for node, is := range marked {
		if is {
			pending = append(pending, int32(node))
		}
	}
	for len(pending) > 0 {
		from := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		for _, edge := range g.Edges(from) {
			if !marked[edge.To] && keep.keeps(from, edge) {
				marked[edge.To] = true
				pending = append(pending, edge.To)
			}
		}
	}
}

// CanReach reports for each node whether the selected edges lead from it to a
// goal. To ask about several goals, call Spread on one Reverse instead.
func (g *Graph) CanReach(goal func(node int32) bool, keep Filter) []bool {
	marked := make([]bool, g.Len())
	for node := range marked {
		marked[node] = goal(int32(node))
	}
	g.Reverse(keep).Spread(marked, nil)
	return marked
}
