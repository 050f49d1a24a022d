package everyday

func StringCommandMistyped(tick func()) {
	commands, stopped := make(chan string), make(chan struct{})
	go func() {
		defer close(stopped)
		for c := range commands { // want blocked-recv
			switch c {
			case "tick":
				tick()
			case "stop":
				return
			}
		}
	}()
	commands <- "tick"
	commands <- "quit"
	<-stopped
}
