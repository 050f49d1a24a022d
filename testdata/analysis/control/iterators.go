package control

import (
	"errors"
	"io/fs"
	"iter"
	"maps"
	"slices"
	"strings"
)

func Prefetch[T any](source iter.Seq[T]) iter.Seq[T] {
	return func(yield func(T) bool) {
		ahead, stop := make(chan T, 1), make(chan struct{})
		defer close(stop)
		go func() {
			defer close(ahead)
			for v := range source {
				select {
				case ahead <- v:
				case <-stop:
					return
				}
			}
		}()
		for v := range ahead {
			if !yield(v) {
				return
			}
		}
	}
}

func PrefetchUnstoppable[T any](source iter.Seq[T]) iter.Seq[T] {
	return func(yield func(T) bool) {
		ahead := make(chan T, 1)
		go func() {
			defer close(ahead)
			for v := range source {
				ahead <- v // want blocked-send
			}
		}()
		for v := range ahead {
			if !yield(v) {
				return
			}
		}
	}
}

func OverKeys(sizes map[string]int, check func(string) error) (err error) {
	errs := make(chan error)
	for _, name := range slices.Sorted(maps.Keys(sizes)) {
		go func() { errs <- check(name) }()
	}
	for range len(sizes) {
		err = errors.Join(err, <-errs)
	}
	return err
}

func OverFields(text string, check func(string) error) error {
	errs := make(chan error)
	started := 0
	for field := range strings.FieldsSeq(text) {
		started++
		go func() {
			errs <- check(field) // want blocked-send
		}()
	}
	for range started {
		if err := <-errs; err != nil {
			return err
		}
	}
	return nil
}

func OverWalk(fsys fs.FS, index func(string) error) error {
	paths := make(chan string)
	go func() {
		defer close(paths)
		fs.WalkDir(fsys, ".", func(path string, _ fs.DirEntry, err error) error {
			paths <- path // want blocked-send
			return err
		})
	}()
	for path := range paths {
		if err := index(path); err != nil {
			return err
		}
	}
	return nil
}
