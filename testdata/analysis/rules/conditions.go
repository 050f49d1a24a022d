package rules

type Options struct {
	Progress bool
	Mode     string
	Level    int
}

func SameField(o *Options, tick, work func()) {
	done := make(chan struct{})
	if o.Progress {
		go func() { tick(); done <- struct{}{} }()
	}
	work()
	if o.Progress {
		<-done
	}
}

func SameString(o Options, tick, work func()) {
	done := make(chan struct{})
	switch o.Mode {
	case "async", "both":
		go func() { tick(); done <- struct{}{} }()
	}
	work()
	if o.Mode == "async" || o.Mode == "both" {
		<-done
	}
}

func SameThreshold(o Options, tick func()) {
	done := make(chan struct{})
	if o.Level >= 2 {
		go func() { tick(); done <- struct{}{} }()
	}
	if o.Level > 1 {
		<-done
	}
}

func OtherThreshold(o Options, tick func()) {
	done := make(chan struct{})
	if o.Level > 2 {
		go func() { tick(); done <- struct{}{} }()
	}
	if o.Level > 1 {
		<-done // want blocked-recv
	}
}

func (o *Options) verbose() bool { return o.Level > 0 && o.Progress }

func SameGetter(o *Options, tick func()) {
	done := make(chan struct{})
	if o.verbose() {
		go func() { tick(); done <- struct{}{} }()
	}
	if o.verbose() {
		<-done
	}
}

func SameLength(body []byte, upload func([]byte) error) error {
	sent := make(chan error)
	if len(body) != 0 {
		go func() { sent <- upload(body) }()
	}
	if len(body) == 0 {
		return nil
	}
	return <-sent
}

func SameBit(flags uint, tick func()) {
	done := make(chan struct{})
	if flags&4 != 0 {
		go func() { tick(); done <- struct{}{} }()
	}
	if flags&4 != 0 {
		<-done
	}
}
