package automata

import "slices"

// Environment is the end of a channel that lies outside of an open protocol.
// It is always ready to send and to receive.
const Environment MachineID = -1

// Ends names the only sender and the only receiver of a protocol's channel.
type Ends struct {
	Sender, Receiver MachineID
}

// Queues says how the messages of a protocol wait to be received.
type Queues uint8

const (
	// PointToPoint has one queue for each sender and receiver.
	PointToPoint Queues = iota
	// Mailbox has one queue for each receiver, whose messages name their sender.
	Mailbox
)

// WithQueues returns the closed system that runs a protocol over queues of the
// given kind and capacity. Open actions become internal steps. Each channel of
// the protocol must have its [Ends], as after [Read].
func (s *System) WithQueues(queues Queues, capacity int) *System {
	b := newProtocolBuilder(len(s.Machines))
	for _, machine := range s.Machines {
		b.addPeer(machine.Name)
	}
	closed := &b.system
	closed.Machines, closed.States = slices.Clone(s.Machines), slices.Clone(s.States)
	for i := range closed.States {
		transitions := slices.Clone(closed.States[i].Transitions)
		closed.States[i].Transitions = transitions
		for j, t := range transitions {
			if t.Action != Send && t.Action != Receive {
				continue
			}
			channel, message := s.Channels[t.Channel], s.Messages[t.Message]
			ends := *channel.Ends
			if ends.Sender == Environment || ends.Receiver == Environment {
				transitions[j] = Transition{To: t.To, Site: &Site{Text: channel.Name + ":" + message}}
				continue
			}
			if queues == Mailbox {
				message = b.peerName(ends.Sender) + "." + message
				ends.Sender = ends.Receiver
			}
			transitions[j].Channel, transitions[j].Message = b.channel(ends), b.message(message)
		}
	}
	for i := range closed.Channels {
		channel := &closed.Channels[i]
		channel.Capacity = capacity
		if queues == Mailbox {
			channel.Name, channel.Ends = b.peerName(channel.Ends.Receiver), nil
		}
	}
	return closed
}
