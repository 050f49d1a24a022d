package lookalikes

func Unreachable(n uint, work func()) {
	done := make(chan struct{})
	go func() {
		switch n % 2 {
		case 0:
			close(done)
		case 1:
			work()
			close(done)
		}
	}()
	<-done
}
