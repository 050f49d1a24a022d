// Unknown: the goroutine waits on a nil that no variable of channel type is to blame for.
package judged

type box[T any] struct{ value T }

func Run() {
	c := make(chan int, 1)
	target := new(box[chan int]).value
	target <- 1
	<-c
}
