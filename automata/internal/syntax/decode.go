package syntax

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode/utf16"
)

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// decode returns the text of a file with "\n" at its line ends. Bytes that are
// not UTF-8 stay, since a comment may hold text in any code page.
func decode(data []byte) (string, error) {
	start := Position{1, 1}
	if len(data) > MaxBytes {
		return "", start.Errorf("the file is larger than the limit of %d MiB", MaxBytes>>20)
	}
	if bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")) || bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")) {
		return "", start.Errorf("the file is in UTF-32: save it as UTF-8 or UTF-16")
	}
	text := string(data)
	if order := utf16Order(data); order != nil {
		if len(data)%2 != 0 {
			return "", start.Errorf("the file starts as UTF-16 but has an odd number of bytes")
		}
		units := make([]uint16, len(data)/2)
		for i := range units {
			units[i] = order.Uint16(data[2*i:])
		}
		text = string(utf16.Decode(units))
	}
	// DOS tools end a file with Ctrl-Z.
	text = strings.TrimSuffix(strings.TrimPrefix(text, "\ufeff"), "\x1a")
	return lineEnds.Replace(text), nil
}

// utf16Order recognizes UTF-16 by its byte-order mark or by the zero byte of a
// first character from Latin-1. It returns nil for any other encoding.
func utf16Order(data []byte) binary.ByteOrder {
	if len(data) < 2 {
		return nil
	}
	switch a, b := data[0], data[1]; {
	case a == 0xff && b == 0xfe, a != 0 && b == 0:
		return binary.LittleEndian
	case a == 0xfe && b == 0xff, a == 0 && b != 0:
		return binary.BigEndian
	}
	return nil
}
