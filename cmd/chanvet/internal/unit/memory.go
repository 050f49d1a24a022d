package unit

import (
	"os"
	"runtime/debug"
)

const (
	gcPercent   = 300
	memoryLimit = 750 << 20
)

// TuneCollector suits the garbage collector to checking packages, unless the
// user has set it. The live heap is mostly small and the garbage plentiful, so
// it collects seldom, and more eagerly only as a large package nears the limit.
func TuneCollector() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(gcPercent)
		debug.SetMemoryLimit(memoryLimit)
	}
}
