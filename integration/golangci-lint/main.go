// Command golangci-lint is golangci-lint with the chanvet plugin: the program
// that "golangci-lint custom" builds, without the clone from GitHub.
package main

import (
	"fmt"
	"os"

	"github.com/golangci/golangci-lint/v2/pkg/commands"
	"github.com/golangci/golangci-lint/v2/pkg/exitcodes"

	_ "github.com/chanvet/chanvet/analyzers/golangci"
)

func main() {
	// With no version, the hash of the binary salts the cache, so a rebuilt plugin starts afresh.
	if err := commands.Execute(commands.BuildInfo{}); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(exitcodes.Failure)
	}
}
