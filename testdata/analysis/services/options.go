package services

import "sync"

// Mailer is safe for concurrent use.
type Mailer struct {
	mu      sync.RWMutex
	closed  bool
	backlog int
	senders int
	queue   chan string
	wg      sync.WaitGroup
}

type MailerOption func(*Mailer)

func WithBacklog(n int) MailerOption { return func(m *Mailer) { m.backlog = n } }
func WithSenders(n int) MailerOption { return func(m *Mailer) { m.senders = max(n, 1) } }

func NewMailer(send func(string), opts ...MailerOption) *Mailer {
	m := &Mailer{backlog: 10, senders: 2}
	for _, opt := range opts {
		opt(m)
	}
	m.queue = make(chan string, m.backlog)
	for range m.senders {
		m.wg.Go(func() {
			for mail := range m.queue {
				send(mail)
			}
		})
	}
	return m
}

func (m *Mailer) Send(mail string) bool {
	m.mu.RLock()
	defer m.mu.RUnlock()
	if !m.closed {
		m.queue <- mail
	}
	return !m.closed
}

func (m *Mailer) SendUnlocked(mail string) bool {
	m.mu.RLock()
	closed := m.closed
	m.mu.RUnlock()
	if !closed {
		m.queue <- mail // want closed-send
	}
	return !closed
}

func (m *Mailer) Close() {
	m.mu.Lock()
	if !m.closed {
		m.closed = true
		close(m.queue)
	}
	m.mu.Unlock()
	m.wg.Wait()
}
