package preconditions

type Wire struct {
	serials chan int
	dropped chan int
	quit    chan struct{}
}

func NewWire() *Wire {
	return &Wire{serials: make(chan int), dropped: make(chan int), quit: make(chan struct{})}
}

func (w *Wire) Start() {
	go func() {
		for serial := 0; ; serial++ {
			select {
			case w.serials <- serial:
			case <-w.dropped:
			case <-w.quit:
				return
			}
		}
	}()
}

// StartCipher is for a wire that has been started.
func (w *Wire) StartCipher(handshake func(int)) {
	serial := <-w.serials
	go handshake(serial)
}

// Drop needs external synchronization.
func (w *Wire) Drop() {
	select {
	case serial := <-w.serials:
		w.dropped <- serial
	case <-w.quit:
	}
}

func (w *Wire) Close() { close(w.quit) } // strict double-close
