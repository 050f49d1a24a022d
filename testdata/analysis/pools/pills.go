package pools

func OnePillForAll(tasks []func(), workers int) {
	queue := make(chan func())
	for range workers {
		go func() {
			for {
				task := <-queue // want blocked-recv
				if task == nil {
					return
				}
				task()
			}
		}()
	}
	for _, task := range tasks {
		queue <- func() { task() }
	}
	queue <- nil
}

func OnePillEach(tasks []func(), workers int) {
	queue := make(chan func())
	for range workers {
		go func() {
			for task := <-queue; task != nil; task = <-queue {
				task()
			}
		}()
	}
	for _, task := range tasks {
		queue <- func() { task() }
	}
	for range workers {
		queue <- nil
	}
}

func NegativeEndsIt(rows []string, write func(string)) {
	indexes := make(chan int)
	go func() {
		for i := <-indexes; i >= 0; i = <-indexes {
			write(rows[i])
		}
	}()
	for i := range rows {
		indexes <- i
	}
	indexes <- -1
}
