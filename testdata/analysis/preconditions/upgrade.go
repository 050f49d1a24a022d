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

type Trial struct{ samples chan int }

func NewTrial() *Trial { return &Trial{samples: make(chan int)} }

func (t *Trial) Run(measure func() int, show func(int)) {
	go func() {
		for sample := range t.samples {
			show(sample)
		}
	}()
	t.samples <- measure() // strict closed-send
	t.Finish()
}

// Finish is a step of Run, and no way to stop it.
func (t *Trial) Finish() {
	close(t.samples) // strict double-close
}
