package values

import (
	"errors"
	"io"
)

type verb int

const (
	get verb = iota
	put
	quit
)

type command struct {
	verb  verb
	key   string
	reply chan string
}

func RepliesOnlyOnHit(store map[string]string, key string) string {
	commands := make(chan command)
	defer close(commands)
	go func() {
		for c := range commands {
			if v, ok := store[c.key]; ok {
				c.reply <- v
			}
		}
	}()
	c := command{get, key, make(chan string)}
	commands <- c
	return <-c.reply // want blocked-recv
}

func RepliesByVerb(store map[string]string, key string) string {
	commands := make(chan command)
	go func() {
		for {
			switch c := <-commands; c.verb {
			case get:
				c.reply <- store[c.key]
			case put:
				store[c.key] = c.key
			case quit:
				return
			}
		}
	}()
	commands <- command{verb: put, key: key}
	reply := make(chan string)
	commands <- command{get, key, reply}
	defer func() { commands <- command{verb: quit} }()
	return <-reply
}

type chunk struct {
	data []byte
	err  error
}

func ErrorEndsStream(read func() ([]byte, error)) (all []byte, err error) {
	chunks := make(chan chunk)
	go func() {
		for {
			data, err := read()
			chunks <- chunk{data, err}
			if err != nil {
				return
			}
		}
	}()
	for {
		c := <-chunks
		if c.err == io.EOF {
			return all, nil
		} else if c.err != nil {
			return nil, c.err
		}
		all = append(all, c.data...)
	}
}

func ErrorEndsOnlyReader(read func() ([]byte, error)) (all []byte, err error) {
	chunks := make(chan chunk)
	go func() {
		defer close(chunks)
		for range 5 {
			data, err := read()
			chunks <- chunk{data, err} // want blocked-send
		}
	}()
	for c := range chunks {
		if c.err != nil {
			return nil, c.err
		}
		all = append(all, c.data...)
	}
	return all, nil
}

func ErrorsIsEndsStream(read func() ([]byte, error)) (all []byte) {
	chunks := make(chan chunk)
	go func() {
		for {
			data, err := read()
			if err != nil {
				chunks <- chunk{err: io.EOF}
				return
			}
			chunks <- chunk{data: data}
		}
	}()
	for c := <-chunks; !errors.Is(c.err, io.EOF); c = <-chunks {
		all = append(all, c.data...)
	}
	return all
}

func StringEndsStream(words []string, show func(string)) {
	events := make(chan string)
	go func() {
		for range words {
			events <- "step"
		}
		events <- "done"
	}()
	for e := range events {
		if e == "done" {
			break
		}
		show(e)
	}
}

func ClosuresAsMessages(keys []string) int {
	ops := make(chan func(map[string]bool))
	defer close(ops)
	go func() {
		set := map[string]bool{}
		for op := range ops {
			op(set)
		}
	}()
	for _, key := range keys {
		ops <- func(set map[string]bool) { set[key] = true }
	}
	size := make(chan int)
	ops <- func(set map[string]bool) { size <- len(set) }
	return <-size
}
