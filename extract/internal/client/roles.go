package client

import (
	"regexp"
	"slices"
	"strings"

	"github.com/chanvet/chanvet/extract/internal/flow"
	"github.com/chanvet/chanvet/extract/internal/interp"
	"github.com/chanvet/chanvet/extract/internal/sketch"
)

// A type shows what it allows by its guards, its doc comments and the
// conventional names of its methods.
var (
	stopName      = regexp.MustCompile(`(?i)^(graceful(ly)?)?(close|stop|shutdown|terminate|quit|kill|destroy|dispose|halt|disconnect)(andwait|now|witherror)?$`)
	closeLikeName = regexp.MustCompile(`^(?i:close|stop|shutdown|cancel|abort|finish|drain|cleanup|teardown|release)([A-Z]|$)`)
	resultName    = regexp.MustCompile(`^(?i:wait|await|join|result|err)$`)
	undoName      = regexp.MustCompile(`^(?i:cancel|unsubscribe|release)$`)
	setterName    = regexp.MustCompile(`^(With|Set)[A-Z]`)
	startName     = regexp.MustCompile(`^(?i:start|run|serve|open|init|listen|connect|begin|launch|loop)([A-Z]|$)`)

	saysConcurrent    = doc(`safe (for|to) (\w+ ){0,3}concurrent|(thread|goroutine|concurrency).?safe|(may|can) be (\w+ ){0,2}concurrently|(from|by) (multiple|several|many|any) goroutines?`)
	saysNotConcurrent = doc(`not (be )?(\w+ ){0,4}(concurrent|(thread|goroutine).?safe)`)
	saysRepeatable    = doc(`idempotent|(does nothing|no.?op|no effect) (if|when|unless)|(call|calls|calling)( it)? again|(multiple|several|many) times|more than once|(further|subsequent|repeated|later|additional) calls`)
	saysOnlyOnce      = doc(`(only|exactly|at most) (\w+ ){0,3}once|(not|n't|never) (\w+ ){0,4}(more than once|twice|multiple times|again)|(twice|more than once|multiple times) (\w+ ){0,3}panic`)
	saysNotAfterStop  = doc(`(not|n't|never|no) (\w+ ){0,7}(after|once|afterwards)|(panics?|blocks?|undefined|invalid|illegal|error) (\w+ ){0,7}after|(after|once) [^.]*(must|should|may) not|unless [^.]*(stopped|closed|shut down)|no longer be used|cannot be (re)?used`)
	saysCallerOrders  = doc(`(needs?|requires?) external synchroni[sz]ation|(be|is) (externally synchroni[sz]ed|synchroni[sz]ed externally)`)
	saysUnstarted     = doc(`whether or not|at any time|in any order|(even|also) (if|when) start|before (or|and) after start|(never|not( yet)?( been)?) started|before start|without start`)
	explainsZero      = doc(`\b(a )?zero (limit|size|capacity|buffer)|(is|of) (zero|0)\b|must be (positive|greater|at least)`)
	saysRestartable   = doc(`restart|started again|start (it )?again`)
)

func doc(pattern string) func(string) bool {
	re := regexp.MustCompile(`(?i)` + regexp.MustCompile(` `).ReplaceAllString(pattern, `\s+`))
	return re.MatchString
}

// A behaviour is what a method does to the object on its caller's goroutine.
type behaviour struct {
	tests, writes, closes, watches, polls []*flow.Object
	references, clears                    []*flow.Object // of tests and writes: those for nil

	claims        bool // it goes through a Once, a compare-and-swap or a swap
	locks         bool
	sends         bool
	awaits        bool // it has a receive from one of the object's channels that blocks
	sendsLast     bool // it sends to a goroutine that receives only once
	closesPart    bool
	closesNearby  bool // in the method or a direct callee
	makes         bool // it puts a new channel in a field
	loops         bool // it receives from the object's channels in an endless loop
	spawns        bool
	spawnsWorker  bool // a goroutine that loops so, or that closes one of those channels
	plainlyWrites bool
	excludes      bool // it takes a lock or goes through a Once
	lazy          bool // it goes through a Once that sets the object up
	closesBare    bool // it has a close to which no guard leads
}

// repeatable reports whether the method guards against being called again.
func (b *behaviour) repeatable() bool { return b.hasGuard() && !b.closesBare }

func (b *behaviour) hasGuard() bool {
	// Setting a reference that is nil is lazy initialization, and no guard.
	flags := slices.DeleteFunc(slices.Clone(b.tests), func(o *flow.Object) bool { return slices.Contains(b.references, o) })
	return b.claims || overlap(flags, b.writes) || overlap(b.references, b.clears) || overlap(b.polls, b.closes)
}

func overlap(a, b []*flow.Object) bool {
	return slices.ContainsFunc(a, func(o *flow.Object) bool { return slices.Contains(b, o) })
}

type observer struct {
	*flow.Graph
	held map[*flow.Object]bool // the object's fields, and what they hold
	part map[*flow.Object]bool // those of them that are in no collection
}

func newObserver(g *flow.Graph) observer {
	o := observer{g, map[*flow.Object]bool{}, map[*flow.Object]bool{}}
	var hold func(*flow.Object, int)
	reached := map[*flow.Object]int{}
	hold = func(x *flow.Object, depth int) {
		if reached[x] >= depth || x.IsForeign() {
			return
		}
		o.held[x], reached[x] = true, depth
		if x.Kind == flow.Closure && x.Site.Func != nil && x.Func.Origin == sketch.Library { // a cancel function
			for _, captured := range g.PointsTo(x.Site.Func, x.Site.Instr().Args[0]) {
				hold(captured, depth)
			}
		}
		if x.Kind == flow.Field || x.Kind == flow.Cell || x.Kind == flow.Box {
			for _, inner := range slices.Concat(x.Contents(), x.Fields()) {
				hold(inner, depth-1)
			}
		}
	}
	for _, x := range g.Objects {
		if x.Kind == flow.Field && g.Serves(x) {
			hold(x, 5)
			o.addPart(x, 3)
		}
	}
	return o
}

func (o observer) addPart(x *flow.Object, depth int) {
	o.part[x] = true
	if depth == 0 || x.Kind != flow.Field && (x.Kind != flow.Cell || x.Site.Instr().Name == "") ||
		slices.ContainsFunc(x.Ops, func(op flow.Op) bool { return op.Instr().Op == sketch.Insert }) {
		return
	}
	for _, inner := range slices.Concat(x.Contents(), x.Fields()) {
		o.addPart(inner, depth-1)
	}
}

func (o observer) anyPart(objects []*flow.Object) bool {
	return slices.ContainsFunc(objects, func(x *flow.Object) bool { return o.part[x] })
}

func (o observer) own(f *flow.Func, r sketch.Reg) []*flow.Object {
	return slices.DeleteFunc(slices.Clone(o.PointsTo(f, r)), func(x *flow.Object) bool { return !o.held[x] })
}

func (o observer) observe(method *flow.Func, followGo bool) *behaviour {
	b := &behaviour{}
	if !o.Reaches(method) {
		return b
	}
	b.closesBare = followGo && o.closesBare(method, 4)
	nearby := o.Within(method, 2)
	for _, f := range o.Within(method, 4) {
		for pc := range f.Code {
			at := flow.Site{Func: f, PC: int32(pc)}
			closes := len(b.closes)
			if f.Origin != sketch.Imported {
				o.observeInstr(b, at)
			}
			b.closesNearby = b.closesNearby || o.anyPart(b.closes[closes:]) && slices.Contains(nearby, f)
			if followGo && at.Instr().Mode == sketch.Go {
				b.spawns = true
				for _, target := range o.Targets(at) {
					child := o.observe(target, false)
					b.spawnsWorker = b.spawnsWorker || child.loops || child.closesNearby
				}
			}
		}
	}
	return b
}

// isReceivedOnce reports whether a channel's only receive is the one step of a goroutine.
func (o observer) isReceivedOnce(channel *flow.Object) bool {
	receives := slices.DeleteFunc(slices.Clone(channel.Ops), func(op flow.Op) bool { return op.Mask != flow.MayReceive })
	if len(receives) != 1 || channel.Escapes != 0 {
		return false
	}
	f := receives[0].Func
	return !f.Blocks[f.Shape().Block[receives[0].PC]].InLoop && !slices.ContainsFunc(o.Callers(f), func(call flow.Site) bool {
		return call.Instr().Mode != sketch.Go || call.Func.Blocks[call.Func.Shape().Block[call.PC]].InLoop
	})
}

// hasEffect reports whether a function starts or signals anything.
func (o observer) hasEffect(f *flow.Func) bool {
	return slices.ContainsFunc(o.Within(f, 3), func(f *flow.Func) bool {
		return slices.ContainsFunc(f.Code, func(in sketch.Instr) bool {
			return in.Mode == sketch.Go || in.Op == sketch.Close || in.Op == sketch.Cancel || in.Op == sketch.Select
		})
	})
}

func (o observer) observeInstr(b *behaviour, at flow.Site) {
	f, in := at.Func, at.Instr()
	if in.Op == sketch.Select {
		for _, c := range in.Cases {
			if own := o.own(f, c.Chan); c.Send {
				b.sends = b.sends || len(own) > 0
				b.sendsLast = b.sendsLast || o.anyPart(own) && in.Flags&sketch.Written == 0 && slices.ContainsFunc(own, o.isReceivedOnce)
			} else {
				b.watches = append(b.watches, slices.DeleteFunc(slices.Clone(own), func(x *flow.Object) bool { return x.Does()&flow.MaySend != 0 })...)
				if in.Flags&sketch.HasDefault != 0 {
					b.polls = append(b.polls, own...)
				}
				b.awaits = b.awaits || len(own) > 0 && in.Flags&sketch.HasDefault == 0
				b.loops = b.loops || o.anyPart(own) && f.Blocks[f.Shape().Block[at.PC]].Uncounted
			}
		}
		return
	}
	if in.Op != sketch.Load && flow.Operation(in) == 0 {
		return
	}
	own := o.own(f, in.Args[0])
	if len(own) == 0 {
		return
	}
	b.locks = b.locks || in.Flags&sketch.Atomic != 0 || in.Op == sketch.Lock || in.Op == sketch.RLock || in.Op == sketch.OnceEnter
	b.excludes = b.excludes || in.Op == sketch.Lock || in.Op == sketch.OnceEnter
	switch in.Op {
	case sketch.Load:
		if f.FeedsBranch(in.Dst()) {
			b.tests = append(b.tests, own...)
			if sort := f.Sort(in.Dst()); sort == sketch.Pointer || sort == sketch.Interface || sort == sketch.Map || sort == sketch.Slice {
				b.references = append(b.references, own...)
			}
		}
	case sketch.ContextErr:
		b.watches, b.polls = append(b.watches, own...), append(b.polls, own...)
	case sketch.Close, sketch.Cancel:
		b.closes, b.closesPart = append(b.closes, own...), b.closesPart || o.anyPart(own)
	case sketch.Add:
		if b.writes = append(b.writes, own...); f.FeedsBranch(in.Dst()) {
			b.tests = append(b.tests, own...)
		}
	case sketch.OnceEnter, sketch.CompareSwap, sketch.Swap:
		b.claims = b.claims || f.FeedsBranch(in.Dst()) && o.anyPart(own) && (in.Op != sketch.OnceEnter || o.hasEffect(f))
		if in.Op == sketch.OnceEnter && o.initializes(f) {
			b.lazy = true
		} else {
			b.tests, b.writes = append(b.tests, own...), append(b.writes, own...)
		}
	case sketch.Store:
		if b.writes = append(b.writes, own...); in.Args[1] < 0 {
			b.clears = append(b.clears, own...)
		}
		b.plainlyWrites = b.plainlyWrites || in.Flags&sketch.Atomic == 0
		if made := f.Def(in.Args[1]); made != nil && (made.Op == sketch.MakeChan || made.Op == sketch.Narrow) && !f.IsFresh(in.Args[0]) && o.anyPart(own) {
			b.makes = true
		}
	}
}

// Entries returns what the type allows of each of the object's methods.
func (o *Object) Entries(g *flow.Graph) []interp.Entry {
	watcher := newObserver(g)
	typeDoc := ""
	if t := g.Program.Types[o.Type]; t != nil {
		typeDoc = t.Doc
	}
	entries := make([]interp.Entry, len(o.Methods))
	behaviours := make([]*behaviour, len(o.Methods))
	var starting, stopping behaviour
	for i, method := range o.Methods {
		b := watcher.observe(method, true)
		e := role(method, b)
		if e.Starts && !e.Runs && b.awaits && o.hasPlainerStart(method) {
			e.Starts = false // it asks the running object to start something else
		}
		entries[i], behaviours[i] = e, b
		starting.locks = starting.locks || b.locks
		if e.Starts {
			starting.writes = append(starting.writes, b.writes...)
		} else if e.Closes {
			stopping.writes, stopping.closes = append(stopping.writes, b.writes...), append(stopping.closes, b.closes...)
			stopping.watches = append(stopping.watches, b.watches...)
		}
	}
	for i, method := range o.Methods {
		e, b := &entries[i], behaviours[i]
		docs := typeDoc + method.Doc
		e.Partial = method.Receiver == ""
		promised := saysConcurrent(docs) && !saysNotConcurrent(docs)
		e.Closes = e.Closes || b.sendsLast && !e.Starts && !promised
		// To replace a channel or a setting without a lock would race with any other call.
		rearms := !b.excludes && (b.makes && b.plainlyWrites || setterName.MatchString(method.Name) && !b.locks && !b.sends && !b.awaits)
		e.Concurrent = promised || !saysNotConcurrent(docs) && !e.Starts && !rearms && (starting.locks || !b.plainlyWrites)
		e.Repeats = !saysOnlyOnce(method.Doc) && (b.repeatable() || saysRepeatable(method.Doc))
		if e.Starts && g.Reaches(method) && !saysRestartable(docs) && slices.ContainsFunc(g.Within(method, 2), func(f *flow.Func) bool {
			return f.Receiver == method.Receiver && stopName.MatchString(f.Name)
		}) {
			e.Repeats = false // it runs the object to its end
		}
		// What a stopper waits for is closed once the object has stopped.
		e.Guarded = overlap(b.tests, stopping.writes) || overlap(b.watches, stopping.closes) || overlap(b.watches, stopping.watches)
		e.Single = b.awaits && (saysOnlyOnce(method.Doc) || resultName.MatchString(method.Name) && !promised && !e.Repeats)
		e.Configures = strings.HasPrefix(method.Name, "With") && !e.Concurrent && !e.Starts
		e.OnlyRescues = e.Closes && !e.Stops && !e.Repeats && slices.ContainsFunc(method.Callers, func(call flow.Site) bool {
			by := slices.Index(o.Methods, call.Func)
			return by >= 0 && entries[by].Starts && call.Instr().Mode != sketch.Go // it is the last step of a run
		})
		e.GivesUp = b.awaits && overlap(b.watches, stopping.closes)
		e.Drains = b.awaits && !e.GivesUp
		e.AfterStop = (promised || e.Guarded) && !saysNotAfterStop(method.Doc)
		e.BeforeStart = saysUnstarted(method.Doc) && !saysNotAfterStop(method.Doc) || e.Closes && overlap(b.tests, starting.writes) && !overlap(b.tests, b.writes)
		if saysCallerOrders(method.Doc) {
			e.Concurrent, e.AfterStop = false, false
		}
		if e.Starts {
			e.AfterStop = e.Repeats && (saysRestartable(docs) || b.makes && e.Guarded)
		}
	}
	return entries
}

// hasPlainerStart reports whether a method's name extends that of another that starts the object.
func (o *Object) hasPlainerStart(method *flow.Func) bool {
	return slices.ContainsFunc(o.Methods, func(other *flow.Func) bool {
		return other != method && startName.MatchString(other.Name) && strings.HasPrefix(method.Name, other.Name) && !slices.ContainsFunc(other.Callers, func(call flow.Site) bool {
			return call.Func.Declaration() == method
		})
	})
}

// role tells the methods that start and stop an object from the others.
func role(method *flow.Func, b *behaviour) interp.Entry {
	e := interp.Entry{Name: method.Name, Stops: stopName.MatchString(method.Name)}
	spawned := slices.ContainsFunc(outsideCalls(method), func(call flow.Site) bool { return call.Instr().Mode == sketch.Go })
	named := startName.MatchString(method.Name) && method.Name != "ServeHTTP"
	makes := b.makes && !b.lazy
	switch {
	case e.Stops:
		e.Closes = true
	case b.loops && (named || spawned), named && b.closesBare && !b.spawns && b.awaits:
		e.Starts, e.Runs = true, true
	case !named && !b.spawns && makes && b.closesNearby: // it wakes those who wait, and arms the signal again
	case named && (b.spawns || b.makes || strings.EqualFold(method.Name, "start")), (b.spawnsWorker || makes) && !b.hasGuard():
		e.Starts = true
	default:
		e.Closes = len(b.closes) > 0 && closeLikeName.MatchString(method.Name) || b.closesPart && (!b.repeatable() || b.closesNearby && !b.sends)
	}
	return e
}
