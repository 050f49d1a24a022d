package model

import (
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"
)

// meterInterval also keeps short searches silent.
const meterInterval = 250 * time.Millisecond

// A meter shows the progress of a search on one line of a terminal.
type meter struct {
	terminal io.Writer // nil if there is none
	due      time.Time
	showing  bool
}

func newMeter(stderr io.Writer) *meter {
	m := &meter{due: time.Now().Add(meterInterval)}
	if file, ok := stderr.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		m.terminal = file
	}
	return m
}

func (m *meter) show(bound, states int) {
	if m.terminal != nil && time.Now().After(m.due) {
		m.due, m.showing = time.Now().Add(meterInterval), true
		fmt.Fprintf(m.terminal, "\r\x1b[Kbound %d: %d states (Ctrl-C stops)", bound, states)
	}
}

func (m *meter) clear() {
	if m.showing {
		m.showing = false
		fmt.Fprint(m.terminal, "\r\x1b[K")
	}
}

// clearBefore returns a writer that removes the line first, since w may be the
// same terminal.
func (m *meter) clearBefore(w io.Writer) io.Writer { return clearingWriter{m, w} }

type clearingWriter struct {
	meter *meter
	w     io.Writer
}

func (c clearingWriter) Write(data []byte) (int, error) {
	c.meter.clear()
	return c.w.Write(data)
}
