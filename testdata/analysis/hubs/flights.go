package hubs

import "sync"

type flight struct {
	done  chan struct{}
	value string
	err   error
}

// Loader is safe for concurrent use.
type Loader struct {
	mu      sync.Mutex
	flights map[string]*flight
}

func NewLoader() *Loader { return &Loader{flights: map[string]*flight{}} }

func (l *Loader) Get(key string, load func() (string, error)) (string, error) {
	l.mu.Lock()
	if f, ok := l.flights[key]; ok {
		l.mu.Unlock()
		<-f.done
		return f.value, f.err
	}
	f := &flight{done: make(chan struct{})}
	l.flights[key] = f
	l.mu.Unlock()
	f.value, f.err = load()
	l.mu.Lock()
	delete(l.flights, key)
	l.mu.Unlock()
	close(f.done)
	return f.value, f.err
}

// Memo is safe for concurrent use.
type Memo struct {
	mu      sync.Mutex
	flights map[string]*flight
}

func NewMemo() *Memo { return &Memo{flights: map[string]*flight{}} }

func (m *Memo) Get(key string, load func() (string, error)) (string, error) {
	m.mu.Lock()
	f := m.flights[key]
	if f != nil {
		m.mu.Unlock()
		<-f.done // want blocked-recv
		return f.value, nil
	}
	f = &flight{done: make(chan struct{})}
	m.flights[key] = f
	m.mu.Unlock()
	value, err := load()
	if err != nil {
		m.mu.Lock()
		delete(m.flights, key)
		m.mu.Unlock()
		return "", err
	}
	f.value = value
	close(f.done)
	return value, nil
}
