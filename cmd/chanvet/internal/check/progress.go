package check

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	progressDelay    = time.Second // a short run stays silent
	progressInterval = 100 * time.Millisecond
	eraseLine        = "\r\x1b[K"
)

// progress keeps one line of a terminal up to date during a long run.
type progress struct {
	mu    sync.Mutex
	out   io.Writer // nil if it is no terminal, and after stop
	text  string
	shown bool
}

func newProgress(w io.Writer) *progress {
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		return startProgress(w)
	}
	return new(progress)
}

func startProgress(w io.Writer) *progress {
	p := &progress{out: w, text: "listing packages"}
	time.AfterFunc(progressDelay, p.draw)
	return p
}

func (p *progress) update(done, total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.text = fmt.Sprintf("%d of %d packages", done, total)
}

func (p *progress) draw() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.out != nil {
		fmt.Fprint(p.out, eraseLine, "chanvet: ", p.text)
		p.shown = true
		time.AfterFunc(progressInterval, p.draw)
	}
}

func (p *progress) stop() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.shown {
		fmt.Fprint(p.out, eraseLine)
	}
	p.out = nil
}
