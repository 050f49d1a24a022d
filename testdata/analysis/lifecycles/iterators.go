package lifecycles

// Rows reads ahead. Close is for callers who want no more, but the reader may be in a send.
type Rows struct {
	rows       chan string
	quit, done chan struct{}
}

func NewRows(read func() string) *Rows {
	r := &Rows{rows: make(chan string, 1), quit: make(chan struct{}), done: make(chan struct{})}
	go func() {
		defer close(r.done)
		defer close(r.rows)
		for {
			select {
			case <-r.quit:
				return
			default:
			}
			r.rows <- read() // want blocked-send
		}
	}()
	return r
}

func (r *Rows) Next() (string, bool) {
	row, ok := <-r.rows
	return row, ok
}

func (r *Rows) Close() {
	close(r.quit)
	<-r.done
}

// Totals sends a last value after Close, so its callers read to the end.
type Totals struct {
	totals chan int
	quit   chan struct{}
}

func NewTotals(count func() int) *Totals {
	t := &Totals{totals: make(chan int), quit: make(chan struct{})} // verdict bounded bounded
	go func() {
		defer close(t.totals)
		for {
			select {
			case <-t.quit:
				t.totals <- -1
				return
			default:
			}
			t.totals <- count()
		}
	}()
	return t
}

func (t *Totals) Next() (int, bool) {
	total, ok := <-t.totals
	return total, ok
}

func (t *Totals) Close() { close(t.quit) }
