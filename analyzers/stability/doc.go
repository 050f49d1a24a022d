// Package stability defines an Analyzer that finds code whose correctness
// hangs on the capacity of a channel.
//
// # Analyzer stability
//
// stability: report channels that are safe only for some capacities or sizes
//
// Category capacity-dependent: the code leaves a capacity open and some value
// of it blocks, or a constant buffer merely postpones the block.
//
//	queue := make(chan string, 100)
//	for _, r := range recipients {
//		queue <- r // blocks once there are more than 100 recipients
//	}
//	close(queue)
//
// A capacity of len(recipients) is safe for every size.
package stability
