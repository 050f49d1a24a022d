package graph

import "slices"

// A Hop is one edge of a path.
type Hop struct {
	From  int32
	Index int32 // among the edges of From
	Edge
}

// Paths are shortest paths from one node.
type Paths struct {
	Order    []int32 // the nodes reached, nearest first
	Distance []int32 // by node; -1 if it is not reached

	graph *Graph
	last  []arrival // by node
}

type arrival struct{ from, index int32 }

// ShortestPaths searches breadth first over the selected edges. Of equally
// short paths it takes the one that leaves by the earliest edges.
func (g *Graph) ShortestPaths(source int32, keep Filter) *Paths {
	p := g.newPaths(source)
	p.Order = append(p.Order, source)
	for i := 0; i < len(p.Order); i++ {
		from := p.Order[i]
		for index, edge := range g.Edges(from) {
			if p.Distance[edge.To] < 0 && keep.keeps(from, edge) {
				p.Distance[edge.To] = p.Distance[from] + 1
				p.last[edge.To] = arrival{from, int32(index)}
				p.Order = append(p.Order, edge.To)
			}
		}
	}
	return p
}

func (g *Graph) newPaths(source int32) *Paths {
	p := &Paths{graph: g, Distance: slices.Repeat([]int32{-1}, g.Len()), last: make([]arrival, g.Len())}
	p.Distance[source] = 0
	return p
}

// Reaches reports whether there is a path to the node.
func (p *Paths) Reaches(node int32) bool { return p.Distance[node] >= 0 }

// Nearest returns the first node in Order that is a goal, or -1 and false.
func (p *Paths) Nearest(goal func(node int32) bool) (node int32, found bool) {
	if i := slices.IndexFunc(p.Order, goal); i >= 0 {
		return p.Order[i], true
	}
	return -1, false
}

// To returns the path to a node. It is empty for the source, and for a node
// that is not reached.
func (p *Paths) To(node int32) []Hop {
	var path []Hop
	for p.Distance[node] > 0 {
		last := p.last[node]
		path = append(path, Hop{last.from, last.index, p.graph.Edges(last.from)[last.index]})
		node = last.from
	}
	slices.Reverse(path)
	return path
}
