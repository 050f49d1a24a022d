// Package relay hides package stream from its own importers.
package relay

import (
	"strings"

	"example.com/analysis/imports/stream"
)

// Words sends the words of text. Read the channel to the end.
func Words(text string) <-chan string { return stream.Of(strings.Fields(text)) }
