package broker

// A Monitor tells of changes until its source ends.
type Monitor struct{ Changes chan string }

func NewMonitor(ended func() bool) *Monitor {
	m := &Monitor{Changes: make(chan string)}
	go func() {
		defer close(m.Changes)
		for !ended() {
		}
	}()
	return m
}

func (m *Monitor) Add(name string) {
	m.Changes <- name // want closed-send
}
