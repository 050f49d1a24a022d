package imports

import (
	"example.com/analysis/imports/broker"
	"example.com/analysis/imports/stream"
)

type forwarder chan string

func (f forwarder) Handle(line string) {
	f <- line // want blocked-send
}

func ReplayBeforeReading(lines []string) []string {
	out := make(forwarder)
	broker.Replay(lines, out)
	close(out)
	return stream.Collect(out)
}
