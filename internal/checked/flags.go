package checked

import (
	"errors"
	"flag"
	"strconv"
)

// RegisterFlags defines -strict and -max-states, which every driver offers.
func (o *Options) RegisterFlags(flags *flag.FlagSet) {
	flags.BoolVar(&o.Strict, "strict", false, "also report unread messages, and faults that need a caller to break a likely precondition")
	flags.Var((*budget)(&o.MaxStates), "max-states", "give up on a channel after `N` states of one search (0: the built-in budget)")
}

type budget int

func (b *budget) String() string { return strconv.Itoa(int(*b)) }

func (b *budget) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 {
		return errors.New("want a whole number, 0 or more")
	}
	*b = budget(n)
	return nil
}
