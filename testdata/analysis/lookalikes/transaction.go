package lookalikes

// Transaction ends with either Commit or Rollback.
type Transaction struct{ verdict chan bool }

func Begin(finish func(commit bool)) *Transaction {
	t := &Transaction{make(chan bool)}
	go func() { finish(<-t.verdict) }()
	return t
}

func (t *Transaction) Commit()   { t.verdict <- true }
func (t *Transaction) Rollback() { t.verdict <- false }
