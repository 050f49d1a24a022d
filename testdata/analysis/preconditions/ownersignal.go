package preconditions

type Pulse struct{ beats chan struct{} }

// NewPulse watches until its owner, who has then stopped calling Beat, closes quit.
func NewPulse(quit <-chan bool, note func()) *Pulse {
	p := &Pulse{beats: make(chan struct{})}
	go func() {
		for {
			select {
			case <-p.beats:
				note()
			case <-quit:
				return
			}
		}
	}()
	return p
}

func (p *Pulse) Beat() {
	p.beats <- struct{}{} // strict blocked-send
}
