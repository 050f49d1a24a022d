package explain

import (
	"cmp"
	"slices"
)

// This file lays out a directed graph in layers, after Sugiyama: it turns the
// arrows that close a cycle, gives each arrow a waypoint in every layer that it
// crosses, and moves each box towards its neighbours. An arrow's label is a
// box too, so nothing overlaps.

// A box is a state, a label or a waypoint. X and Y are its centre.
type box struct {
	X, Y, Width, Height int

	layer        int
	above, below []*box
}

// A link is an arrow between two boxes, by way of its label.
type link struct {
	from, to, label *box
	turned          bool
	route           []*box // from the upper end to the lower
}

const (
	columnGap = 18
	layerGap  = 20
	margin    = 12
	sweeps    = 6
)

// layOut places the boxes, of which the first is on top, and returns the size of the drawing.
func layOut(states []*box, links []*link) (width, height int) {
	layers := route(states, links, rank(states, links))
	for sweep := range sweeps {
		for i := range layers {
			layer, neighbours := layers[i], func(b *box) []*box { return b.above }
			if sweep%2 == 1 {
				layer, neighbours = layers[len(layers)-1-i], func(b *box) []*box { return b.below }
			}
			arrange(layer, neighbours)
		}
	}
	left, right := 0, 0
	for i, b := range slices.Concat(layers...) {
		if i == 0 {
			left, right = b.X, b.X
		}
		left, right = min(left, b.X-b.Width/2), max(right, b.X+b.Width/2)
	}
	height = margin
	for _, layer := range layers {
		tallest := 0
		for _, b := range layer {
			tallest = max(tallest, b.Height)
		}
		for _, b := range layer {
			b.X, b.Y = b.X-left+margin, height+tallest/2
		}
		height += tallest + layerGap
	}
	return right - left + 2*margin, height - layerGap + margin
}

// rank puts states on even layers, each below those that lead to it, and returns the number of layers.
func rank(states []*box, links []*link) int {
	var order []*box
	open, seen := map[*box]bool{}, map[*box]bool{}
	var visit func(*box)
	visit = func(b *box) {
		open[b], seen[b] = true, true
		for _, l := range links {
			if l.from == b {
				if l.turned = open[l.to]; !seen[l.to] {
					visit(l.to)
				}
			}
		}
		open[b], order = false, append(order, b)
	}
	for _, b := range states {
		if !seen[b] {
			visit(b)
		}
	}
	layers := 0
	for _, b := range slices.Backward(order) {
		for _, l := range links {
			if l.from == b && !l.turned {
				l.to.layer = max(l.to.layer, b.layer+2)
			}
		}
		layers = max(layers, b.layer+2)
	}
	return layers
}

func route(states []*box, links []*link, count int) [][]*box {
	layers := make([][]*box, count)
	for _, b := range states {
		layers[b.layer] = append(layers[b.layer], b)
	}
	for _, l := range links {
		upper, lower, labelled := l.from, l.to, l.from.layer+1
		if l.turned && l.from != l.to {
			upper, lower, labelled = l.to, l.from, l.from.layer-1
		}
		l.route = []*box{upper}
		for layer := upper.layer + 1; layer < max(lower.layer, labelled+1); layer++ {
			via := &box{}
			if layer == labelled {
				via = l.label
			}
			via.layer, layers[layer], l.route = layer, append(layers[layer], via), append(l.route, via)
		}
		if l.from != l.to {
			l.route = append(l.route, lower)
		}
		for i, b := range l.route[1:] {
			l.route[i].below, b.above = append(l.route[i].below, b), append(b.above, l.route[i])
		}
	}
	return slices.DeleteFunc(layers, func(layer []*box) bool { return len(layer) == 0 })
}

// arrange moves the boxes of a layer to the mean of their neighbours, and then apart.
func arrange(layer []*box, neighbours func(*box) []*box) {
	for _, b := range layer {
		if others := neighbours(b); len(others) > 0 {
			b.X = 0
			for _, other := range others {
				b.X += other.X
			}
			b.X /= len(others)
		}
	}
	slices.SortStableFunc(layer, func(a, b *box) int { return cmp.Compare(a.X, b.X) })
	pushed := 0
	for i, b := range layer[1:] {
		least := layer[i].X + (layer[i].Width+b.Width)/2 + columnGap
		pushed, b.X = pushed+max(least-b.X, 0), max(b.X, least)
	}
	for _, b := range layer {
		b.X -= pushed / len(layer)
	}
}
