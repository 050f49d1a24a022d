package verify

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/chanvet/chanvet/internal/report"
)

// Summarize is a placeholder for the real analysis.
func Summarize(in Input) []byte { return nil }

// Package is a placeholder for the real analysis: a syntactic rule for local channels.
func Package(in Input, opts Options) *report.Package {
	out := new(report.Package)
	for _, file := range in.Files {
		for _, decl := range file.Decls {
			fn, ok := decl.(*ast.FuncDecl)
			if !ok {
				continue
			}
			ast.Inspect(fn, func(n ast.Node) bool {
				if as, ok := n.(*ast.AssignStmt); ok {
					id, _ := as.Lhs[0].(*ast.Ident)
					if call, ok := as.Rhs[0].(*ast.CallExpr); ok && id != nil && types.ExprString(call.Fun) == "make" {
						if _, ok := call.Args[0].(*ast.ChanType); ok {
							placeholderChannel(in, out, fn, id.Name, call)
						}
					}
				}
				return true
			})
		}
	}
	slices.SortStableFunc(out.Findings, func(a, b report.Finding) int { return a.Position.Line - b.Position.Line })
	return out
}

func placeholderChannel(in Input, out *report.Package, fn *ast.FuncDecl, name string, call *ast.CallExpr) {
	made := in.Fset.Position(call.Lparen)
	var send token.Pos
	var closes []token.Pos
	selected := false
	ast.Inspect(fn, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.SendStmt:
			if types.ExprString(n.Chan) == name {
				send = n.Arrow
			}
		case *ast.SelectStmt:
			selected = true
		case *ast.CallExpr:
			if types.ExprString(n) == "close("+name+")" {
				closes = append(closes, n.Lparen)
			}
		}
		return true
	})
	channel := report.Channel{Position: made, Name: name, Verdict: report.Unknown, Reason: "placeholder"}
	add := func(pos token.Pos, category report.Category, message string, fixes ...report.Fix) {
		channel.Verdict = report.Faulty
		at := in.Fset.Position(pos)
		out.Findings = append(out.Findings, report.Finding{
			Position: at, Category: category, Message: message, Function: fn.Name.Name, Channel: name, Made: made, Fixes: fixes,
			Related:    []report.Note{{Position: made, Text: name + " is made here"}},
			Goroutines: []report.Goroutine{{Name: fn.Name.Name}},
			Schedule:   []report.Step{{Kind: report.Blocks, Position: at, Text: "fails", Peer: -1}},
		})
	}
	if send.IsValid() && selected && len(call.Args) == 1 {
		end := in.Fset.Position(call.Rparen)
		add(send, report.BlockedSend, fmt.Sprintf("send on %s can block forever", name),
			report.Fix{Message: "give it capacity 1", Edits: []report.Edit{{Filename: end.Filename, Start: end.Offset, End: end.Offset, Text: ", 1"}}})
	}
	if len(closes) > 1 {
		add(closes[1], report.DoubleClose, fmt.Sprintf("%s can be closed twice", name))
	}
	out.Channels = append(out.Channels, channel)
}
