package actors

// Directory is safe for concurrent use.
type Directory struct{ ops chan func(map[string]string) }

func NewDirectory() *Directory {
	d := &Directory{ops: make(chan func(map[string]string))}
	go func() {
		entries := map[string]string{}
		for op := range d.ops {
			op(entries)
		}
	}()
	return d
}

func (d *Directory) Lookup(name string) string {
	reply := make(chan string, 1)
	d.ops <- func(entries map[string]string) { reply <- entries[name] } // want blocked-send
	return <-reply
}

func (d *Directory) Alias(alias, name string) {
	d.ops <- func(entries map[string]string) { entries[alias] = d.Lookup(name) }
}
