package graph

// Components are the strongly connected components of a graph. They are
// numbered sinks first: no selected edge leads to a higher number.
type Components struct {
	Of     []int32 // by node
	Bottom []bool  // by component: no selected edge leaves it

	members []int32
	starts  []int32 // by component, and one past the last: an index into members
}

// Len returns the number of components.
func (c *Components) Len() int { return len(c.Bottom) }

// Members returns the nodes of a component.
func (c *Components) Members(component int32) []int32 {
	return c.members[c.starts[component]:c.starts[component+1]]
}

// Components finds the components over the selected edges, by Tarjan's algorithm.
func (g *Graph) Components(keep Filter) *Components {
	const undecided = -1
	n := g.Len()
	c := &Components{Of: make([]int32, n), members: make([]int32, 0, n), starts: []int32{0}}
	type frame struct {
		node, nextEdge, low int32
		leaves              bool // an edge from this part of the component leaves it
	}
	var (
		depth  = make([]int32, n) // by node: its place in open, from 1; 0 if unvisited
		open   []int32            // visited nodes whose component is undecided
		frames []frame
	)
	enter := func(node int32) {
		open = append(open, node)
		depth[node], c.Of[node] = int32(len(open)), undecided
		frames = append(frames, frame{node: node, low: depth[node]})
	}
	for root := range int32(n) {
		if depth[root] == 0 {
			enter(root)
		}
	descend:
		for len(frames) > 0 {
			top := &frames[len(frames)-1]
			for _, edge := range g.Edges(top.node)[top.nextEdge:] {
				top.nextEdge++
				switch {
				case !keep.keeps(top.node, edge):
				case depth[edge.To] == 0:
					enter(edge.To)
					continue descend
				case c.Of[edge.To] == undecided:
					top.low = min(top.low, depth[edge.To])
				default:
					top.leaves = true
				}
			}
			done := *top
			frames = frames[:len(frames)-1]
			if done.low == depth[done.node] {
				c.add(open[done.low-1:], !done.leaves)
				open = open[:done.low-1]
				done.leaves = true
			}
			if len(frames) > 0 {
				parent := &frames[len(frames)-1]
				parent.low = min(parent.low, done.low)
				parent.leaves = parent.leaves || done.leaves
			}
		}
	}
	return c
}

func (c *Components) add(nodes []int32, bottom bool) {
	for _, node := range nodes {
		c.Of[node] = int32(c.Len())
	}
	c.Bottom = append(c.Bottom, bottom)
	c.members = append(c.members, nodes...)
	c.starts = append(c.starts, int32(len(c.members)))
}
