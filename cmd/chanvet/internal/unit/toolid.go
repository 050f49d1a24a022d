package unit

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
)

// ToolID identifies the running program by its content, so that no cache
// serves it the results of another build.
func ToolID() (string, error) {
	name, err := os.Executable()
	if err != nil {
		return "", err
	}
	file, err := os.Open(name)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return "", err
	}
	return fmt.Sprintf("%x", hash.Sum(nil)), nil
}
