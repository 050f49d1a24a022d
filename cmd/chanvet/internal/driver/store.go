package driver

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"github.com/rogpeppe/go-internal/cache"

	"github.com/chanvet/chanvet/cmd/chanvet/internal/unit"
	"github.com/chanvet/chanvet/internal/report"
)

// A store keeps interfaces and reports between runs. Every key includes the
// program's own hash, which thus serves as the version of the formats. Where
// the disk fails it, a store holds this run's data in memory: that costs time
// and changes no result.
type store struct {
	disk   *cache.Cache // nil if there is none
	toolID string
}

func openStore() *store {
	dir := os.Getenv("CHANVET_CACHE")
	if base, err := os.UserCacheDir(); dir == "" && err == nil {
		dir = filepath.Join(base, "chanvet")
	}
	toolID, err := unit.ToolID()
	if err != nil || dir == "" || dir == "off" || os.MkdirAll(dir, 0o777) != nil {
		return new(store)
	}
	disk, err := cache.Open(dir)
	if err != nil {
		return new(store)
	}
	return &store{disk: disk, toolID: toolID}
}

// close drops, at most once a day, what has not been used for five days.
func (s *store) close() {
	if s.disk != nil {
		_ = s.disk.Trim() // a cache that is too large is still right
	}
}

// A blob is stored data, which is read only if it is needed.
type blob struct {
	sum  [sha256.Size]byte
	size int64
	file string
	data []byte // if it has no file
}

func newBlob(data []byte) *blob {
	return &blob{sum: sha256.Sum256(data), size: int64(len(data)), data: data}
}

func (b *blob) read() ([]byte, error) {
	if b.file == "" {
		return b.data, nil
	}
	data, err := os.ReadFile(b.file)
	if err == nil && sha256.Sum256(data) != b.sum {
		os.Remove(b.file)
		return nil, fmt.Errorf("the cache file %s was damaged and is now removed: run again", b.file)
	}
	return data, err
}

// get returns nil if there is no entry.
func (s *store) get(key cache.ActionID) *blob {
	if s.disk == nil {
		return nil
	}
	file, entry, err := s.disk.GetFile(key)
	if err != nil {
		return nil
	}
	return &blob{sum: entry.OutputID, size: entry.Size, file: file}
}

func (s *store) put(key cache.ActionID, data []byte) *blob {
	if s.disk != nil {
		if sum, size, err := s.disk.Put(key, bytes.NewReader(data)); err == nil {
			return &blob{sum: sum, size: size, file: s.disk.OutputFile(sum)}
		}
	}
	return newBlob(data)
}

// getReport returns nil if there is no sound entry.
func (s *store) getReport(key cache.ActionID) *report.Package {
	if s.disk == nil {
		return nil
	}
	data, _, err := s.disk.GetBytes(key)
	stored := new(report.Package)
	if err != nil || json.Unmarshal(data, stored) != nil {
		return nil
	}
	return stored
}
