// Package version says which build of chanvet this is.
package version

import "runtime/debug"

// String returns the module version that the go command stamped, or "devel".
func String() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
