// Safe: the server answers through a field of its own copy of the request.
package judged

import "sync"

type request struct {
	n     int
	reply chan int
}

func serve(requests chan request) {
	for r := range requests {
		r.reply <- r.n
	}
}

func ask(requests chan request, wg *sync.WaitGroup) {
	wg.Go(func() {
		reply := make(chan int)
		requests <- request{1, reply}
		<-reply
	})
}

func Run() {
	requests := make(chan request)
	var wg sync.WaitGroup
	go serve(requests)
	ask(requests, &wg)
	wg.Wait()
	close(requests)
}
