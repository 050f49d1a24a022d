package lower

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/chanvet/chanvet/extract/internal/sketch"
)

// core returns the underlying type, looking through a type parameter whose
// constraint names one type.
func core(t types.Type) types.Type {
	if param, ok := types.Unalias(t).(*types.TypeParam); ok {
		if iface, ok := param.Constraint().Underlying().(*types.Interface); ok && iface.NumEmbeddeds() == 1 {
			embedded := iface.EmbeddedType(0)
			if union, ok := embedded.(*types.Union); ok {
				embedded = union.Term(0).Type()
			}
			if !types.IsInterface(embedded) {
				return embedded.Underlying()
			}
		}
		return param
	}
	return t.Underlying()
}

func sortOf(t types.Type) sketch.Sort {
	switch u := core(t).(type) {
	case *types.Basic:
		switch info := u.Info(); {
		case info&types.IsBoolean != 0:
			return sketch.Bool
		case info&types.IsInteger != 0:
			return sketch.Int
		case info&types.IsString != 0:
			return sketch.String
		}
	case *types.Chan:
		if elem, ok := u.Elem().Underlying().(*types.Struct); ok && elem.NumFields() == 0 {
			return sketch.SignalChan
		}
		return sketch.Chan
	case *types.Interface:
		if isNamed(t, "context", "Context") {
			return sketch.Context
		}
		if u == types.Universe.Lookup("error").Type().Underlying() {
			return sketch.Error
		}
		return sketch.Interface
	case *types.Slice:
		if isPlain(u.Elem()) {
			return sketch.PlainSlice
		}
		return sketch.Slice
	case *types.Pointer:
		return sketch.Pointer
	case *types.Map:
		return sketch.Map
	case *types.Signature:
		return sketch.Closure
	case *types.Struct, *types.Array, *types.TypeParam:
		return sketch.Struct
	}
	return sketch.Other
}

// isPlain reports whether values of the type are numbers or strings.
func isPlain(t types.Type) bool {
	basic, ok := core(t).(*types.Basic)
	return ok && basic.Info()&types.IsBoolean == 0
}

func sortsOf(tuple *types.Tuple) []sketch.Sort {
	var sorts []sketch.Sort
	for v := range tuple.Variables() {
		sorts = append(sorts, sortOf(v.Type()))
	}
	return sorts
}

func isNamed(t types.Type, pkgPath string, names ...string) bool {
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == pkgPath && slices.Contains(names, named.Obj().Name())
}

func deref(t types.Type) types.Type {
	if ptr, ok := core(t).(*types.Pointer); ok {
		return ptr.Elem()
	}
	return t
}

// namedStruct returns the named struct type that t is or points to, or nil.
func namedStruct(t types.Type) *types.Named {
	if named, ok := types.Unalias(deref(t)).(*types.Named); ok {
		if _, ok := named.Underlying().(*types.Struct); ok {
			return named
		}
	}
	return nil
}

// structKey is the key of namedStruct(t), whatever its type arguments, or "".
func structKey(t types.Type) string {
	named := namedStruct(t)
	if named == nil || named.Obj().Pkg() == nil {
		return ""
	}
	return named.Obj().Pkg().Path() + "." + named.Obj().Name()
}

func (l *lowerer) fieldKey(owner types.Type, index int) string {
	fields, ok := core(deref(owner)).(*types.Struct)
	if !ok {
		return "."
	}
	field := fields.Field(index)
	if named := namedStruct(owner); named != nil && named.Obj().Pkg() != l.Pkg {
		return structKey(owner) + "." + field.Name()
	}
	// Types that are defined in terms of each other share their fields.
	key, ok := l.fields[field.Origin()]
	if !ok {
		key = structKey(owner) + "." + field.Name()
		l.fields[field.Origin()] = key
	}
	return key
}

// typeKey names a dynamic type. Keys that involve a type parameter start with
// "?", for they may equal any other.
func typeKey(t types.Type) string {
	t = types.Unalias(t)
	if ptr, ok := t.(*types.Pointer); ok {
		t = types.NewPointer(types.Unalias(ptr.Elem()))
	}
	if hasTypeParam(t) {
		return "?" + types.TypeString(t, nil)
	}
	return types.TypeString(t, nil)
}

func hasTypeParam(t types.Type) bool {
	switch t := types.Unalias(t).(type) {
	case *types.TypeParam:
		return true
	case *types.Named:
		return slices.ContainsFunc(slices.Collect(t.TypeArgs().Types()), hasTypeParam)
	case interface{ Elem() types.Type }:
		return hasTypeParam(t.Elem())
	}
	return false
}

// dynamicType records the method table of a type that is put in an interface.
func (l *lowerer) dynamicType(t types.Type) string {
	key := typeKey(t)
	entry := l.typeEntry(key)
	if entry.Name != "" {
		return key
	}
	entry.Name = types.TypeString(t, types.RelativeTo(l.Pkg))
	for sel := range l.prog.MethodSets.MethodSet(t).Methods() {
		entry.Methods = append(entry.Methods, sketch.Method{Name: sel.Obj().Name(), Func: l.methodKey(sel)})
	}
	slices.SortFunc(entry.Methods, func(a, b sketch.Method) int { return strings.Compare(a.Name, b.Name) })
	return key
}

func (l *lowerer) typeEntry(key string) *sketch.Type {
	entry := l.types[key]
	if entry == nil {
		entry = &sketch.Type{Key: key}
		l.types[key] = entry
		l.out.Types = append(l.out.Types, entry)
	}
	return entry
}

func (l *lowerer) methodKey(sel *types.Selection) string {
	method := sel.Obj().(*types.Func).Origin()
	modelled := l.libraryModel(method) != nil
	if method.Pkg() != l.Pkg && !modelled && !types.IsInterface(method.Signature().Recv().Type()) {
		return ""
	}
	fn := l.prog.MethodValue(sel)
	if fn == nil { // of a generic type, for which SSA makes no wrappers
		if len(sel.Index()) > 1 || !types.Identical(sel.Recv(), sel.Obj().(*types.Func).Signature().Recv().Type()) {
			return ""
		}
		if fn = l.prog.FuncValue(method); fn == nil {
			return ""
		}
	}
	return l.funcValue(fn)
}

func (l *lowerer) documentTypes() {
	for _, file := range l.Files {
		for _, decl := range file.Decls {
			group, ok := decl.(*ast.GenDecl)
			if !ok {
				continue
			}
			for _, spec := range group.Specs {
				if spec, ok := spec.(*ast.TypeSpec); ok {
					entry := l.typeEntry(l.Pkg.Path() + "." + spec.Name.Name)
					entry.Doc = group.Doc.Text() + spec.Doc.Text()
					if declared := l.Info.Defs[spec.Name]; declared != nil {
						entry.Embedded = l.embeddings(declared.Type())
					}
				}
			}
		}
	}
}

func (l *lowerer) embeddings(t types.Type) []sketch.Embedding {
	var all []sketch.Embedding
	fields, _ := t.Underlying().(*types.Struct)
	for i := 0; fields != nil && i < fields.NumFields(); i++ {
		field := fields.Field(i)
		if named := namedStruct(field.Type()); field.Embedded() && named != nil && named.Obj().Pkg() == l.Pkg {
			all = append(all, sketch.Embedding{Field: l.fieldKey(t, i), Type: structKey(named), Pointer: sortOf(field.Type()) == sketch.Pointer})
		}
	}
	return all
}

// IsChan reports whether t is a channel type, or a type parameter that stands for one.
func IsChan(t types.Type) bool {
	if t == nil {
		return false
	}
	_, ok := core(t).(*types.Chan)
	return ok
}
