package extract

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/astutil"

	"github.com/chanvet/chanvet/automata"
	"github.com/chanvet/chanvet/extract/internal/flow"
	"github.com/chanvet/chanvet/extract/internal/interp"
	"github.com/chanvet/chanvet/extract/internal/sketch"
)

// An Operation is what the site of a state or a transition stands for.
type Operation struct {
	Kind OperationKind
	// Pos is where it is written or, if that is in another package, the call
	// that leads there. Then Remote names the place.
	Pos      token.Pos
	Remote   string
	Function string
	// Text is as in "send on results", and Operand as in "results".
	Text, Operand string
	// Sends says that it is a send, or a select with one.
	Sends bool
	// OnSubject says that it can operate on the subject, and OnChannel that it
	// is a channel operation, be it inside a library.
	OnSubject, OnChannel bool

	op *interp.Operation
}

// OperationKind classifies operations.
type OperationKind uint8

// The kinds of operation.
const (
	Send OperationKind = iota
	Receive
	Select
	Close
	Wait
	Lock
	Signal // any other use of package sync, a context or a timer
)

// Operation returns the operation at a site, if there is one.
func (m *Model) Operation(site *automata.Site) (Operation, bool) {
	op := m.model.Label(site).Operation
	if op == nil {
		return Operation{}, false
	}
	in := op.Instr()
	o := Operation{Kind: kindOf(op), Pos: op.Pos, Text: op.Text(), Operand: op.Operand(), OnChannel: in.Op == sketch.Select || in.Op == sketch.Close, op: op}
	if op.Caller != nil {
		o.Function = op.Caller.Name
	}
	if op.Func.Origin == sketch.Imported {
		o.Remote = fmt.Sprintf("%s:%d", op.Func.File, in.Line)
	}
	m.operands(op, func(object *flow.Object, mask flow.Mask) { o.OnSubject = o.OnSubject || object == m.root.focus })
	for i, c := range in.Cases {
		o.Sends = o.Sends || c.Send && (op.Case < 0 || op.Case == i)
	}
	return o, true
}

func kindOf(op *interp.Operation) OperationKind {
	switch in := op.Instr(); {
	case in.Op == sketch.Close:
		return Close
	case in.Op == sketch.GroupWait || in.Op == sketch.CondPark || in.Flags&sketch.Waits != 0:
		return Wait
	case in.Op == sketch.Lock || in.Op == sketch.RLock || in.Op == sketch.AwaitReaders || in.Op == sketch.OnceEnter:
		return Lock
	case in.Op != sketch.Select:
		return Signal
	case op.Case < 0 && in.Flags&sketch.Written != 0:
		return Select
	case in.Cases[max(op.Case, 0)].Send:
		return Send
	}
	return Receive
}

// operands visits the objects that an operation can work on.
func (m *Model) operands(op *interp.Operation, visit func(*flow.Object, flow.Mask)) {
	index := 0
	flow.Operands(op.Instr(), func(r sketch.Reg, mask flow.Mask) {
		for _, o := range m.root.graph.PointsTo(op.Func, r) {
			if op.Case < 0 || op.Case == index {
				visit(o, mask)
			}
		}
		index++
	})
}

// releases reports whether one of the functions has an operation that could end a wait.
func (m *Model) releases(funcs []*flow.Func, waiting Operation) bool {
	found := false
	m.operands(waiting.op, func(o *flow.Object, mask flow.Mask) {
		found = found || slices.ContainsFunc(o.Ops, func(other flow.Op) bool {
			op := other.Instr().Op
			ends := other.Mask != mask && other.Mask != flow.MayWrite || op == sketch.GroupAdd || op == sketch.CondWake || op == sketch.Unlock || op == sketch.RUnlock || op == sketch.OnceLeave
			return ends && (mask != flow.MaySend || other.Mask == flow.MayReceive) && slices.Contains(funcs, other.Func)
		})
	})
	return found
}

// CouldRelease reports whether a goroutine in a state runs code that could end a wait.
func (m *Model) CouldRelease(state automata.StateID, waiting Operation) bool {
	stack := m.model.Stack(state)
	if len(stack) == 0 || waiting.Kind == Lock && !m.model.Holds(state) {
		return false
	}
	return m.releases(m.root.graph.Within(stack[0], 6), waiting)
}

// An Event is something that a goroutine does between its operations.
type Event struct {
	Kind EventKind
	Pos  token.Pos
	// Text is the goroutine that starts, the function that returns, or a
	// sentence such as "err != nil is true".
	Text string

	in *flow.Func
}

// EventKind classifies events.
type EventKind uint8

// The kinds of event.
const (
	Starts EventKind = iota
	Branches
	Returns
)

// Events returns what happens during the transition with a site.
func (m *Model) Events(site *automata.Site) []Event {
	var events []Event
	for _, e := range m.model.Label(site).Events {
		event := Event{Kind: EventKind(e.Kind), Pos: e.Pos, Text: e.Text, in: e.Func}
		switch e.Kind {
		case interp.Returns:
			if event.Text = e.Func.Name; e.Func.Parent != "" {
				event.Text = ""
			}
		case interp.Branches:
			cond := m.root.subject.pkg.condition(e.Pos, e.Inside)
			if cond == nil {
				continue
			}
			event.Pos, event.Text = cond.Pos(), fmt.Sprintf("%s is %t", types.ExprString(cond), e.Taken)
		}
		events = append(events, event)
	}
	return events
}

// Abandons reports whether a return leaves code that could have ended a wait.
// With depth 0 that code must be in the returning function itself.
func (m *Model) Abandons(ret Event, waiting Operation, depth int) bool {
	return ret.Kind == Returns && m.releases(m.root.graph.Within(ret.in, depth), waiting)
}

// condition returns the expression that a branch tests. pos is its operator or,
// with inside, lies in the body of its if statement.
func (pkg *loaded) condition(pos token.Pos, inside bool) ast.Expr {
	i := slices.IndexFunc(pkg.Files, func(f *ast.File) bool { return f.FileStart <= pos && pos < f.FileEnd })
	if i < 0 {
		return nil
	}
	path, _ := astutil.PathEnclosingInterval(pkg.Files[i], pos, pos+1)
	for _, n := range path {
		switch n := n.(type) {
		case *ast.BinaryExpr:
			if n.OpPos == pos && !inside {
				return n
			}
		case *ast.CallExpr:
			if n.Lparen == pos && !inside {
				return n
			}
		case *ast.IfStmt:
			if inside && n.Body.Pos() <= pos && pos < n.Body.End() {
				return plainCondition(n.Cond)
			}
		}
	}
	return nil
}

// plainCondition returns the variable in a condition such as ok or !s.closed.
func plainCondition(cond ast.Expr) ast.Expr {
	switch cond := ast.Unparen(cond).(type) {
	case *ast.UnaryExpr:
		if cond.Op == token.NOT {
			return plainCondition(cond.X)
		}
	case *ast.Ident, *ast.SelectorExpr, *ast.IndexExpr:
		return cond
	}
	return nil
}

// IsTimer reports whether an operation waits for a timer or a ticker.
func (m *Model) IsTimer(op Operation) bool {
	found := false
	m.operands(op.op, func(o *flow.Object, _ flow.Mask) { found = found || o.Kind == flow.Timer })
	return found
}

// WaitsOnNil reports whether a goroutine in a state waits on nil channels only.
func (m *Model) WaitsOnNil(state automata.StateID) bool { return m.model.WaitsOnNil(state) }
