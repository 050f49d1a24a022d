package connections

import (
	"sync"
	"time"
)

// Reloader is safe for concurrent use.
type Reloader struct {
	mu       sync.Mutex
	interval time.Duration
	changed  chan struct{}
	quit     chan struct{}
	once     sync.Once
}

func NewReloader(reload func()) *Reloader {
	r := &Reloader{changed: make(chan struct{}), quit: make(chan struct{})}
	go func() {
		for {
			select {
			case <-time.After(r.Interval()):
				reload()
			case <-r.changed:
			case <-r.quit:
				return
			}
		}
	}()
	return r
}

func (r *Reloader) Interval() time.Duration {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.interval
}

func (r *Reloader) SetInterval(d time.Duration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.interval = d
	select { // want blocked-select
	case r.changed <- struct{}{}:
	case <-r.quit:
	}
}

func (r *Reloader) Close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.once.Do(func() { close(r.quit) })
}

// Debouncer is safe for concurrent use.
type Debouncer struct {
	mu     sync.Mutex
	timer  *time.Timer
	closed bool
	fired  chan struct{}
}

func NewDebouncer() *Debouncer { return &Debouncer{fired: make(chan struct{}, 1)} }

func (d *Debouncer) Fired() <-chan struct{} { return d.fired }

func (d *Debouncer) Touch() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.closed || d.timer != nil {
		return
	}
	d.timer = time.AfterFunc(time.Second, func() {
		select { // want closed-send
		case d.fired <- struct{}{}:
		default:
		}
	})
}

func (d *Debouncer) Close() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if !d.closed {
		d.closed = true
		if d.timer != nil {
			d.timer.Stop()
		}
		close(d.fired)
	}
}
