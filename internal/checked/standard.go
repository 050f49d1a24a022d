package checked

import (
	"os"
	"path/filepath"
	"strings"
)

// Standard reports whether the package with this path, in this folder, is
// part of the Go distribution. Drivers do not say: a package without a module
// may as well come from GOPATH or Bazel. So it looks at where the folder lies.
func Standard(pkgPath, dir string) bool {
	if first, _, _ := strings.Cut(pkgPath, "/"); strings.Contains(first, ".") {
		return false
	}
	src, ok := strings.CutSuffix(filepath.ToSlash(dir), "/"+strings.TrimSuffix(pkgPath, "_test"))
	if !ok {
		return false
	}
	_, err := os.Stat(filepath.Join(src, "unsafe", "unsafe.go"))
	return err == nil
}
