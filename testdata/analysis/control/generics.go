package control

import "sync"

func source[T any](items ...T) <-chan T {
	out := make(chan T)
	go func() {
		defer close(out)
		for _, item := range items {
			out <- item
		}
	}()
	return out
}

func transform[A, B any](in <-chan A, f func(A) B) <-chan B {
	out := make(chan B)
	go func() {
		defer close(out)
		for a := range in {
			out <- f(a)
		}
	}()
	return out
}

func merge[T any](ins ...<-chan T) <-chan T {
	out := make(chan T)
	var wg sync.WaitGroup
	for _, in := range ins {
		wg.Go(func() {
			for v := range in {
				out <- v
			}
		})
	}
	go func() { wg.Wait(); close(out) }()
	return out
}

func Lengths(words []string) (sum int) {
	in := source(words...)
	length := func(s string) int { return len(s) }
	for n := range merge(transform(in, length), transform(in, length)) {
		sum += n
	}
	return sum
}

func tee[T any](in []T) (a, b chan T) {
	a, b = make(chan T), make(chan T)
	go func() {
		defer close(a)
		defer close(b)
		for _, v := range in {
			a <- v
			b <- v // want blocked-send
		}
	}()
	return a, b
}

func OneBranchAfterTheOther(words []string, show func(string)) {
	a, b := tee(words)
	for w := range a {
		show(w)
	}
	for w := range b {
		show(w)
	}
}

func MergeEachCloses[T any](ins ...<-chan T) <-chan T {
	out := make(chan T)
	for _, in := range ins {
		go func() {
			defer close(out) // want double-close
			for v := range in {
				out <- v // want closed-send
			}
		}()
	}
	return out
}
