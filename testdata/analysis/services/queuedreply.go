package services

import "context"

type lookup struct {
	key   string
	reply chan string
}

// Resolver is safe for concurrent use.
type Resolver struct {
	lookups chan lookup
	ctx     context.Context
	cancel  context.CancelFunc
}

func NewResolver(resolve func(string) string) *Resolver {
	r := &Resolver{lookups: make(chan lookup, 32)}
	r.ctx, r.cancel = context.WithCancel(context.Background())
	go func() {
		for {
			select {
			case l := <-r.lookups:
				l.reply <- resolve(l.key)
			case <-r.ctx.Done():
				return
			}
		}
	}()
	return r
}

// Resolve can leave its request in the buffer, where nobody answers it.
func (r *Resolver) Resolve(key string) (string, error) {
	l := lookup{key, make(chan string, 1)}
	select {
	case r.lookups <- l:
	case <-r.ctx.Done():
		return "", r.ctx.Err()
	}
	return <-l.reply, nil // want blocked-recv
}

func (r *Resolver) TryResolve(key string) (string, error) {
	l := lookup{key, make(chan string, 1)}
	select {
	case r.lookups <- l:
	case <-r.ctx.Done():
		return "", r.ctx.Err()
	}
	select {
	case v := <-l.reply:
		return v, nil
	case <-r.ctx.Done():
		return "", r.ctx.Err()
	}
}

func (r *Resolver) Close() { r.cancel() }
