package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestWriteKeepsLinkAndMode(t *testing.T) {
	dir := t.TempDir()
	target, link := filepath.Join(dir, "target"), filepath.Join(dir, "link")
	if err := errors.Join(os.WriteFile(target, []byte("old"), 0o700), os.Symlink(target, link)); err != nil {
		t.Skipf("cannot make a symbolic link: %v", err)
	}
	if err := Write(link, []byte("new")); err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(target)
	info, _ := os.Stat(target)
	entries, _ := os.ReadDir(dir)
	if string(data) != "new" || info.Mode().Perm() != 0o700 || len(entries) != 2 {
		t.Errorf("got %q, mode %v and %d files, want new, 0700 and 2", data, info.Mode(), len(entries))
	}
}

func TestErrorNamesTheFile(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{dir, filepath.Join(dir, "absent", "file")} {
		if err := Write(name, nil); err == nil || !strings.HasPrefix(err.Error(), "cannot write "+name+": ") {
			t.Errorf("Write(%s) = %v", name, err)
		}
	}
}
