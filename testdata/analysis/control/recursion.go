package control

import "sync"

type Node struct {
	Value       int
	Left, Right *Node
}

func walk(n *Node, out chan<- int) {
	if n != nil {
		walk(n.Left, out)
		out <- n.Value // want blocked-send
		walk(n.Right, out)
	}
}

func Contains(root *Node, want int) bool {
	values := make(chan int)
	go func() { walk(root, values); close(values) }()
	for v := range values {
		if v == want {
			return true
		}
	}
	return false
}

func VisitAll(root *Node) (sum int) {
	values := make(chan int)
	var wg sync.WaitGroup
	var visit func(*Node)
	visit = func(n *Node) {
		defer wg.Done()
		values <- n.Value
		if n.Left != nil {
			wg.Add(1)
			go visit(n.Left)
		}
	}
	wg.Add(1)
	go visit(root)
	go func() { wg.Wait(); close(values) }()
	for v := range values {
		sum += v
	}
	return sum
}

func VisitHoldingSlot(root *Node, use func(int)) {
	slots := make(chan struct{}, 2)
	var visit func(*Node)
	visit = func(n *Node) {
		if n == nil {
			return
		}
		slots <- struct{}{} // want blocked-send
		defer func() { <-slots }()
		use(n.Value)
		visit(n.Left)
	}
	visit(root)
}
