// Safe: copy keeps track of the channels in a slice.
package judged

func Run() {
	done := make(chan int)
	snapshot := make([]chan int, 1)
	copy(snapshot, []chan int{done})
	close(snapshot[0])
	<-done
}
