package lifecycles

import "sync"

type pump struct {
	in   chan string
	quit chan struct{}
}

func newPump(send func(string) error) *pump {
	p := &pump{in: make(chan string), quit: make(chan struct{})}
	go func() {
		for {
			select {
			case m := <-p.in:
				send(m)
			case <-p.quit:
				return
			}
		}
	}()
	return p
}

func (p *pump) push(m string) { p.in <- m }
func (p *pump) stop()         { close(p.quit) }

// Gateway guards the pump that it owns. It is safe for concurrent use.
type Gateway struct {
	mu   sync.Mutex
	pump *pump
}

func NewGateway(send func(string) error) *Gateway { return &Gateway{pump: newPump(send)} }

func (g *Gateway) Send(m string) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.pump != nil {
		g.pump.push(m)
	}
}

func (g *Gateway) Close() {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.pump != nil {
		g.pump.stop()
		g.pump = nil
	}
}

type feeder struct {
	in   chan string
	done chan struct{}
}

func newFeeder(send func(string)) *feeder {
	f := &feeder{make(chan string), make(chan struct{})}
	go func() {
		defer close(f.done)
		for m := range f.in {
			send(m)
		}
	}()
	return f
}

func (f *feeder) push(m string) {
	f.in <- m // want closed-send
}

func (f *feeder) stop() { close(f.in); <-f.done }

// Proxy lets go of its lock too early. It is safe for concurrent use.
type Proxy struct {
	mu     sync.Mutex
	feeder *feeder
}

func NewProxy(send func(string)) *Proxy { return &Proxy{feeder: newFeeder(send)} }

func (p *Proxy) Send(m string) {
	p.mu.Lock()
	f := p.feeder
	p.mu.Unlock()
	if f != nil {
		f.push(m)
	}
}

func (p *Proxy) Close() {
	p.mu.Lock()
	f := p.feeder
	p.feeder = nil
	p.mu.Unlock()
	if f != nil {
		f.stop()
	}
}
