package lifecycles

import "time"

// Resolver's Clone starts the copy, not the original, which runs from the outset.
type Resolver struct{ quit chan struct{} }

func NewResolver() *Resolver {
	r := &Resolver{}
	go r.watch()
	return r
}

func (r *Resolver) watch() {
	tick := time.NewTicker(time.Minute)
	for {
		select {
		case <-r.quit:
			return
		case <-tick.C:
			println("lookup")
		}
	}
}

func (r *Resolver) Clone() (*Resolver, error) { return NewResolver(), nil }

func (r *Resolver) Close() { close(r.quit) } // want nil-close
