package pipelines

import (
	"bufio"
	"io"
)

func ErrorBeforeDrain(r io.Reader, show func(string)) error {
	lines, failed := make(chan string), make(chan error)
	go func() {
		defer close(lines)
		scanner := bufio.NewScanner(r)
		for scanner.Scan() {
			lines <- scanner.Text()
		}
		failed <- scanner.Err() // want blocked-send
	}()
	for line := range lines {
		show(line)
	}
	return <-failed
}

func ErrorAfterClose(r io.Reader, show func(string)) error {
	lines, failed := make(chan string), make(chan error)
	go func() {
		scanner := bufio.NewScanner(r)
		for scanner.Scan() {
			lines <- scanner.Text()
		}
		close(lines)
		failed <- scanner.Err()
	}()
	for line := range lines {
		show(line)
	}
	return <-failed
}

func DrainOnLeaving(next func() (string, bool), store func(string) error) error {
	rows := make(chan string)
	go func() {
		defer close(rows)
		for row, ok := next(); ok; row, ok = next() {
			rows <- row
		}
	}()
	defer func() {
		go func() {
			for range rows {
			}
		}()
	}()
	for row := range rows {
		if err := store(row); err != nil {
			return err
		}
	}
	return nil
}

func TakeFirstTen(next func() (string, bool)) (first []string) {
	rows := make(chan string, 10)
	go func() {
		defer close(rows)
		for row, ok := next(); ok; row, ok = next() {
			rows <- row // want blocked-send
		}
	}()
	for row := range rows {
		if first = append(first, row); len(first) == 10 {
			break
		}
	}
	return first
}

func DoneRacesData(rows []string) (all []string) {
	out, done := make(chan string), make(chan struct{})
	go func() {
		for _, row := range rows {
			out <- row
		}
		close(done)
	}()
	for {
		select {
		case row := <-out:
			all = append(all, row)
		case <-done:
			return all
		}
	}
}

func ReceiverCloses(next func() string, last func(string) bool) {
	rows := make(chan string)
	go func() {
		for {
			rows <- next() // want closed-send
		}
	}()
	for row := range rows {
		if last(row) {
			close(rows)
		}
	}
}

func TwoListenersOneSignal(a, b, work func()) {
	stop := make(chan struct{})
	for _, after := range []func(){a, b} {
		go func() {
			<-stop // want blocked-recv
			after()
		}()
	}
	work()
	stop <- struct{}{}
}

func PingPong(rounds int) {
	ping, pong := make(chan int), make(chan int)
	go func() {
		defer close(pong)
		for n := range ping {
			pong <- n + 1
		}
	}()
	for n := 0; n < rounds; n = <-pong {
		ping <- n
	}
	close(ping)
	<-pong
}

func LatestWins(read func() (int, bool), show func(int)) {
	latest, shown := make(chan int, 1), make(chan struct{})
	go func() {
		defer close(shown)
		for v := range latest {
			show(v)
		}
	}()
	for v, ok := read(); ok; v, ok = read() {
		select {
		case <-latest:
		default:
		}
		latest <- v
	}
	close(latest)
	<-shown
}

func DropOldestBlindly(read func() (int, bool), show func(int)) {
	latest := make(chan int, 1)
	defer close(latest)
	go func() {
		for v := range latest {
			show(v)
		}
	}()
	for v, ok := read(); ok; v, ok = read() {
		select {
		case latest <- v:
		default:
			<-latest // want blocked-recv
			latest <- v
		}
	}
}

func ElasticQueue(items []int, use func(int)) {
	in, out := make(chan int), make(chan int)
	go func(in <-chan int) {
		defer close(out)
		var queue []int
		for in != nil || len(queue) > 0 {
			var ready chan int
			var head int
			if len(queue) > 0 {
				ready, head = out, queue[0]
			}
			select {
			case v, ok := <-in:
				if ok {
					queue = append(queue, v)
				} else {
					in = nil
				}
			case ready <- head:
				queue = queue[1:]
			}
		}
	}(in)
	for _, item := range items {
		in <- item
	}
	close(in)
	for v := range out {
		use(v)
	}
}

func FeedAndCollect(jobs []int, run func(int) int) (sum int) {
	todo, done := make(chan int), make(chan int)
	defer close(todo)
	for range 2 {
		go func() {
			for job := range todo {
				done <- run(job)
			}
		}()
	}
	sent, received := 0, 0
	for received < len(jobs) {
		next := todo
		if sent == len(jobs) {
			next = nil
		}
		select {
		case next <- sent:
			sent++
		case r := <-done:
			sum += r
			received++
		}
	}
	return sum
}

func Paginate(page func(cursor string) ([]string, string, error), use func(string)) error {
	items, failed := make(chan string), make(chan error, 1)
	go func() {
		for cursor := ""; ; {
			batch, next, err := page(cursor)
			if err != nil {
				failed <- err
				return
			}
			for _, item := range batch {
				items <- item
			}
			if cursor = next; cursor == "" {
				close(items)
				return
			}
		}
	}()
	for {
		select {
		case item, ok := <-items:
			if !ok {
				return nil
			}
			use(item)
		case err := <-failed:
			return err
		}
	}
}
