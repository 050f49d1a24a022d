package pipelines

func negated(in <-chan int) <-chan int {
	if in == nil {
		return nil
	}
	out := make(chan int) // verdict unknown
	go func() {
		defer close(out)
		for n := range in {
			out <- -n
		}
	}()
	return out
}

// SumOfNegated hangs only if it is given nil, as any range over it would.
func SumOfNegated(in <-chan int) (sum int) {
	for n := range negated(in) {
		sum += n
	}
	return sum
}
