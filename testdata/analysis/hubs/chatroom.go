package hubs

type member struct{ inbox chan string }

// Room is safe for concurrent use.
type Room struct {
	join, leave chan *member
	say         chan string
}

func NewRoom() *Room {
	r := &Room{join: make(chan *member), leave: make(chan *member), say: make(chan string)}
	go func() {
		members := map[*member]bool{}
		for {
			select {
			case m := <-r.join:
				members[m] = true
			case m := <-r.leave:
				if members[m] {
					delete(members, m)
					close(m.inbox)
				}
			case text := <-r.say:
				for m := range members {
					select {
					case m.inbox <- text:
					default:
						delete(members, m)
						close(m.inbox)
					}
				}
			}
		}
	}()
	return r
}

func (r *Room) Say(text string) { r.say <- text }

func (r *Room) Listen(write func(string) error) {
	m := &member{inbox: make(chan string, 1)}
	r.join <- m
	defer func() { r.leave <- m }()
	for text := range m.inbox {
		if write(text) != nil {
			return
		}
	}
}
