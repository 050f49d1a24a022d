package sarif

import (
	"github.com/chanvet/chanvet/internal/checked"
	"github.com/chanvet/chanvet/internal/report"
)

// rules has one entry for each category. A panic is an error, a leak a warning.
var rules = []rule{
	newRule(report.BlockedSend, "warning", "A send can block forever",
		"Give the channel room for every send, or select on a signal that the receiver has gone."),
	newRule(report.BlockedRecv, "warning", "A receive can block forever",
		"Send or close on every path of the sender, usually with defer."),
	newRule(report.BlockedSelect, "warning", "A select can block forever",
		"Make sure that one of its cases becomes ready on every path, usually by a deferred close or cancel."),
	newRule(report.BlockedWait, "warning", "A wait can block forever, and hold up a channel",
		"Signal the waiter on every path, usually with a deferred Done."),
	newRule(report.BlockedLock, "warning", "A lock can block forever, and hold up a channel",
		"Release the lock on every path, and before any channel operation that can wait."),
	newRule(report.ClosedSend, "error", "A send can panic because the channel is closed",
		"Close the channel only after every sender has finished."),
	newRule(report.DoubleClose, "error", "A channel can be closed twice",
		"Close it in one place, or through a sync.Once."),
	newRule(report.NilClose, "error", "A nil channel can be closed",
		"Make the channel on every path that closes it."),
	newRule(report.UnreadMessage, "note", "A message can stay in a buffer unread",
		"Receive it on every path, or do not send it."),
	newRule(report.CapacityDependent, "warning", "The code is safe only for some capacities or sizes",
		"Derive the capacity from the number of sends, or receive while sending."),
	newRule(checked.Directive, "note", "A //chanvet:ignore directive is malformed or silences nothing",
		"Give it a reason, or remove it."),
}

func newRule(category report.Category, level, fault, remedy string) rule {
	return rule{
		ID:               string(category),
		ShortDescription: message{fault},
		FullDescription:  message{fault + ". " + remedy},
		Help:             message{remedy},
		Default:          configuration{level},
		Properties:       properties{Tags: []string{"concurrency", category.Pass()}},
	}
}
