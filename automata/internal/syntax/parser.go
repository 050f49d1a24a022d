package syntax

import (
	"strconv"
	"strings"
)

// A parser looks two tokens ahead. After its first error it sees only the end
// of the file, so that every loop ends without checking for errors.
type parser struct {
	scanner      scanner
	token, after token
	err          error
	afterErr     error // from scanning after, which an earlier error precedes
	global       bool  // reading a choreography
}

func newParser(data []byte) (*parser, error) {
	text, err := decode(data)
	if err != nil {
		return nil, err
	}
	p := &parser{scanner: scanner{text, Position{1, 1}}}
	p.advance()
	p.advance()
	return p, nil
}

func (p *parser) advance() Word {
	taken := p.token.Word
	if p.afterErr != nil {
		p.fail(p.afterErr)
	}
	if p.err == nil {
		p.token = p.after
		p.after, p.afterErr = p.scanner.scan()
	}
	return taken
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
	p.token, p.after = token{}, token{}
}

func (p *parser) expected(what string) {
	p.fail(p.token.Errorf("expected %s, found %s", what, p.token))
}

func (p *parser) more() bool          { return p.token.kind != endOfFile }
func (p *parser) atName() bool        { return p.token.kind == name }
func (p *parser) at(text string) bool { return p.token.Text == text }

func (p *parser) accept(text string) bool {
	found := p.at(text)
	if found {
		p.advance()
	}
	return found
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.expected(strconv.Quote(text))
	}
}

func (p *parser) name(what string) Word {
	if !p.atName() {
		p.expected(what)
	}
	return p.advance()
}

func (p *parser) payload() string {
	if p.token.kind != payload {
		return ""
	}
	return strings.TrimSuffix(p.advance().Text, "<>")
}

// atPeer tells a peer from a keyword or a variable of the same name.
func (p *parser) atPeer() bool {
	return p.atName() && (p.after.Text == "!" || p.after.Text == "?" || p.after.Text == "->")
}

// action parses what both formats write alike: "B!m", "B?m" and "tau" or, in a
// choreography, "A->B:m".
func (p *parser) action() Move {
	var move Move
	switch {
	case !p.atPeer() && p.accept("tau"):
		if label := p.payload(); label != "" {
			move.Message = label[1 : len(label)-1]
		}
		return move
	case p.global:
		move.Kind, move.Sender = Interaction, p.name(`an interaction such as "A->B:m"`)
		p.expect("->")
		move.Peer = p.name("the receiver")
		p.expect(":")
	default:
		move.Peer = p.name(`a peer or "tau"`)
		if p.accept("!") {
			move.Kind = Send
		} else if p.accept("?") {
			move.Kind = Receive
		} else {
			p.expected(`"!" or "?"`)
		}
	}
	move.Message = p.name("a message").Text
	move.Message += p.payload()
	return move
}
