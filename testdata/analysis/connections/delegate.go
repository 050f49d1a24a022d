package connections

// A LineWatcher is told when a line goes down.
type LineWatcher interface{ Down() }

type Phone struct {
	dial func(LineWatcher)
	down chan struct{}
}

func NewPhone(dial func(LineWatcher)) *Phone { return &Phone{dial: dial} }

// Call does nothing if a line is up.
func (c *Phone) Call() {
	if c.down == nil {
		c.down = make(chan struct{}) // verdict unknown
		c.dial(&phoneListener{c})
	}
}

// wentDown cannot run before Call has made a listener.
func (c *Phone) wentDown() { close(c.down) }

type phoneListener struct{ phone *Phone }

func (l *phoneListener) Down() { l.phone.wentDown() }
