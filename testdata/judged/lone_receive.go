// Unknown: the receive may be meant as select {}, which makes it no finding, but not safe.
package judged

func work() {}

func Run() {
	done := make(chan struct{})
	go work()
	<-done
}
