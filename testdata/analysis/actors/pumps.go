package actors

// Peer is safe for concurrent use.
type Peer struct {
	out    chan []byte
	failed chan error
	gone   chan struct{}
}

func NewPeer(read func() error, write func([]byte) error) *Peer {
	p := &Peer{out: make(chan []byte), failed: make(chan error), gone: make(chan struct{})}
	go func() {
		p.failed <- read() // want blocked-send
	}()
	go func() {
		for {
			select {
			case frame := <-p.out:
				if err := write(frame); err != nil {
					p.failed <- err
					return
				}
			case <-p.gone:
				return
			}
		}
	}()
	go func() { <-p.failed; close(p.gone) }()
	return p
}

func (p *Peer) Send(frame []byte) bool {
	select {
	case p.out <- frame:
		return true
	case <-p.gone:
		return false
	}
}
