package lower

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/chanvet/chanvet/extract/internal/sketch"
)

// maxSummaryNodes bounds the syntax that one function's summary may draw in.
const maxSummaryNodes = 2500

// Summary translates the functions that importers need in order to follow a
// channel or a callback into the package. It returns nil, without building
// SSA, if there are none.
func Summary(src Source) *sketch.Package {
	s := summarizer{Source: src, decls: map[*types.Func]*ast.FuncDecl{}}
	var entries []*types.Func
	for decl := range funcDecls(src.Files) {
		fn, ok := src.Info.Defs[decl.Name].(*types.Func)
		if ok && decl.Body != nil && s.passesChannels(fn, decl) {
			s.decls[fn] = decl
			if fn.Exported() {
				entries = append(entries, fn)
			}
		}
	}
	keep := map[*ast.FuncDecl]bool{}
	for _, fn := range entries {
		for _, decl := range s.extent(fn) {
			keep[decl] = true
		}
	}
	if len(keep) == 0 {
		return nil
	}
	l, _ := start(withOnly(src, keep))
	l.finish()
	return &l.out
}

type summarizer struct {
	Source
	decls map[*types.Func]*ast.FuncDecl
}

// passesChannels reports whether a function takes or returns a channel, or
// runs a function that it is given.
func (s *summarizer) passesChannels(fn *types.Func, decl *ast.FuncDecl) bool {
	sig := fn.Signature()
	if recv := sig.Recv(); recv != nil && showsChannel(recv.Type(), 0) {
		return true
	}
	for v := range sig.Results().Variables() {
		if showsChannel(v.Type(), 0) {
			return true
		}
	}
	for v := range sig.Params().Variables() {
		if showsChannel(v.Type(), 0) || isCallback(v.Type()) && s.runs(decl, v) {
			return true
		}
	}
	return false
}

// showsChannel reports whether an importer can get at a channel in the type.
func showsChannel(t types.Type, depth int) bool {
	if depth > 3 {
		return false
	}
	switch t := core(t).(type) {
	case *types.Chan:
		return true
	case *types.Pointer:
		return showsChannel(t.Elem(), depth+1)
	case *types.Slice:
		return showsChannel(t.Elem(), depth+1)
	case *types.Struct:
		for field := range t.Fields() {
			if _, ok := field.Type().Underlying().(*types.Chan); ok && field.Exported() {
				return true
			}
		}
	}
	return false
}

func isCallback(t types.Type) bool {
	if slice, ok := t.(*types.Slice); ok {
		t = slice.Elem()
	}
	_, ok := t.Underlying().(*types.Signature)
	return ok
}

// runs reports whether the body calls, passes on or ranges over the parameter.
func (s *summarizer) runs(decl *ast.FuncDecl, param *types.Var) bool {
	is := func(e ast.Expr) bool {
		id, ok := ast.Unparen(e).(*ast.Ident)
		return ok && s.Info.Uses[id] == param
	}
	found := false
	ast.Inspect(decl.Body, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.CallExpr:
			found = found || is(n.Fun) || slices.ContainsFunc(n.Args, is)
		case *ast.RangeStmt:
			found = found || is(n.X)
		}
		return !found
	})
	return found
}

// extent returns the declarations that make up the summary of fn, or nil if it
// is to stay unseen. A goroutine that belongs to one of the package's objects
// is left unseen, because the methods that stop it or wait for it are.
func (s *summarizer) extent(fn *types.Func) []*ast.FuncDecl {
	decls, nodes, spawns := []*ast.FuncDecl{s.decls[fn]}, 0, false
	for i := 0; i < len(decls) && nodes <= maxSummaryNodes; i++ {
		ast.Inspect(decls[i].Body, func(n ast.Node) bool {
			if n != nil {
				nodes++
			}
			switch n := n.(type) {
			case *ast.GoStmt:
				spawns = true
			case *ast.Ident:
				if callee, ok := s.Info.Uses[n].(*types.Func); ok {
					spawns = spawns || libraryStartsGoroutine(callee)
					if decl := s.decls[callee.Origin()]; decl != nil && !slices.Contains(decls, decl) {
						decls = append(decls, decl)
					}
				}
			}
			return true
		})
	}
	if nodes > maxSummaryNodes || spawns && s.involvesObject(fn.Signature()) {
		return nil
	}
	return decls
}

func libraryStartsGoroutine(fn *types.Func) bool {
	return fn.Name() == "Go" || fn.Name() == "TryGo" || fn.Name() == "AfterFunc"
}

func (s *summarizer) involvesObject(sig *types.Signature) bool {
	vars := slices.AppendSeq(slices.Collect(sig.Params().Variables()), sig.Results().Variables())
	if sig.Recv() != nil {
		vars = append(vars, sig.Recv())
	}
	return slices.ContainsFunc(vars, func(v *types.Var) bool {
		named := namedStruct(v.Type())
		return named != nil && named.Obj().Pkg() == s.Pkg && named.NumMethods() > 0
	})
}

// withOnly returns the source without the bodies of all other functions, so
// that no SSA is built for them.
func withOnly(src Source, keep map[*ast.FuncDecl]bool) Source {
	info := *src.Info
	info.InitOrder = nil
	trimmed := Source{Fset: src.Fset, Pkg: src.Pkg, Info: &info}
	for _, file := range src.Files {
		copied := *file
		copied.Decls = slices.Clone(file.Decls)
		for i, decl := range copied.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && !keep[fn] {
				bare := *fn
				bare.Body = nil
				copied.Decls[i] = &bare
			}
		}
		trimmed.Files = append(trimmed.Files, &copied)
	}
	info.FileVersions = map[*ast.File]string{}
	for i, file := range trimmed.Files {
		info.FileVersions[file] = src.Info.FileVersions[src.Files[i]]
	}
	return trimmed
}
