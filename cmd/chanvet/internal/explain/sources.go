package explain

import (
	"fmt"
	"go/token"
	"os"
	"path/filepath"
	"strings"
	"unicode"
)

// sources quotes the files that an explanation refers to.
type sources struct {
	home   string // the file whose lines need no file name
	files  map[string][]string
	quoted []token.Position
}

func newSources(home string) *sources { return &sources{home: home, files: map[string][]string{}} }

// lines returns a file's text, or nil if a //line comment has named one that is not there.
func (s *sources) lines(file string) []string {
	lines, read := s.files[file]
	if !read {
		if info, err := os.Stat(file); err == nil && info.Mode().IsRegular() {
			text, _ := os.ReadFile(file)
			for line := range strings.Lines(string(text)) {
				lines = append(lines, printable(strings.TrimRight(line, "\r\n")))
			}
		}
		s.files[file] = lines
	}
	return lines
}

func (s *sources) quote(at token.Position, text string) quote {
	q := quote{Text: printable(text)}
	if !at.IsValid() {
		return q
	}
	if q.Place = fmt.Sprint(at.Line); at.Filename != s.home {
		q.Place = printable(filepath.Base(at.Filename)) + ":" + q.Place
	}
	if lines := s.lines(at.Filename); at.Line <= len(lines) {
		q.Source = strings.TrimSpace(lines[at.Line-1])
		s.quoted = append(s.quoted, at)
	}
	return q
}

// printable keeps source text from steering a terminal, or reordering a page.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, strings.ReplaceAll(strings.TrimPrefix(text, "\uFEFF"), "\t", "    "))
}
