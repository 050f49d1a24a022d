// Safe: the method's only caller shows the state that it starts in.
package judged

import "sync"

type board struct {
	changed chan struct{}
	version int
}

func (b *board) watch(mu *sync.Mutex) {
	mu.Lock()
	wait, current := b.changed, b.version > 0
	mu.Unlock()
	if !current {
		<-wait
	}
}

func (b *board) publish(mu *sync.Mutex) {
	b.changed = make(chan struct{})
	go b.watch(mu)
	mu.Lock()
	b.version++
	close(b.changed)
	b.changed = make(chan struct{})
	mu.Unlock()
}

func Run() {
	new(board).publish(new(sync.Mutex))
}
