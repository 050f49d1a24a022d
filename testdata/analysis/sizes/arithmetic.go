package sizes

import (
	"errors"
	"slices"
	"sync"
)

func Product(regions, names []string, probe func(a, b string) bool) (up int) {
	results := make(chan bool)
	for _, r := range regions {
		for _, n := range names {
			go func() { results <- probe(r, n) }()
		}
	}
	for range len(regions) * len(names) {
		if <-results {
			up++
		}
	}
	return up
}

func Sum(primary, backup []string, ping func(string) error) error {
	errs := make(chan error, len(primary)+len(backup))
	for _, h := range slices.Concat(primary, backup) {
		go func() { errs <- ping(h) }()
	}
	for range len(primary) + len(backup) {
		if err := <-errs; err != nil {
			return err
		}
	}
	return nil
}

func Chunks(data []byte, size int, sum func([]byte) int) (total int) {
	parts := make(chan int)
	for from := 0; from < len(data); from += size {
		go func() { parts <- sum(data[from:min(from+size, len(data))]) }()
	}
	for range (len(data) + size - 1) / size {
		total += <-parts
	}
	return total
}

func AllButFirst(peers []string, push func(string) error) error {
	errs := make(chan error)
	for _, p := range peers[1:] {
		go func() { errs <- push(p) }()
	}
	err := push(peers[0])
	for i := 1; i < len(peers); i++ {
		err = errors.Join(err, <-errs)
	}
	return err
}

func OneTooMany(peers []string, push func(string) error) (err error) {
	errs := make(chan error)
	for _, p := range peers {
		go func() { errs <- push(p) }()
	}
	for i := 0; i <= len(peers); i++ {
		err = errors.Join(err, <-errs) // want blocked-recv
	}
	return err
}

func Quorum(peers []string, vote func(string) bool) bool {
	votes := make(chan bool)
	for _, p := range peers {
		go func() {
			votes <- vote(p) // want blocked-send
		}()
	}
	yes := 0
	for range peers {
		if <-votes {
			yes++
		}
		if yes > len(peers)/2 {
			return true
		}
	}
	return false
}

func TwoListsOneCapacity(reads, writes []string, do func(string) error) error {
	errs := make(chan error, len(reads))
	var wg sync.WaitGroup
	for _, r := range reads {
		wg.Go(func() {
			errs <- do(r) // want blocked-send
		})
	}
	for _, w := range writes {
		wg.Go(func() { errs <- do(w) })
	}
	wg.Wait()
	close(errs)
	return <-errs
}
