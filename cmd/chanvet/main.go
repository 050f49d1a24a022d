// Chanvet finds the channel bugs of Go packages: goroutines that block for
// ever, sends on closed channels, double closes.
//
// Usage:
//
//	chanvet [flags] [packages]
//	go vet -vettool=$(which chanvet) [packages]
//
// "chanvet help" lists the flags and the other commands.
package main

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"

	"github.com/chanvet/chanvet/analyzers"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/check"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/explain"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/model"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/version"
	"github.com/chanvet/chanvet/cmd/chanvet/internal/vettool"
)

// A subcommand gets the arguments after its name, answers -h with its usage,
// and returns the exit code.
type subcommand struct {
	name, summary string
	run           func(args []string, stdout, stderr io.Writer) int
}

func subcommands() []subcommand {
	return []subcommand{
		{"explain", "show the schedule behind a finding, or the verdict on a channel", explain.Main},
		{"extract", "print the automata behind a finding or a channel", explain.Extract},
		{"coverage", "print the verdict on each make(chan)", check.Coverage},
		{"hook", "check the packages that a git commit touches", check.Hook},
		{"model", "check a protocol that is written as automata", model.Main},
		{"version", "print the version", printVersion},
		{"help", "describe a command or a pass", help},
	}
}

func main() {
	os.Exit(run(os.Args[1:], os.Stdout, os.Stderr))
}

func run(args []string, stdout, stderr io.Writer) int {
	if len(args) > 0 {
		for _, sub := range subcommands() {
			if args[0] == sub.name {
				return sub.run(args[1:], stdout, stderr)
			}
		}
		if args[0] == "-version" || args[0] == "--version" {
			return printVersion(nil, stdout, stderr)
		}
	}
	if vettool.Invoked(args) {
		return vettool.Main(args, stdout, stderr)
	}
	return check.Main(usage(), args, stdout, stderr)
}

func usage() string {
	var text strings.Builder
	text.WriteString(`chanvet finds channel operations that can block forever or panic.

Usage: chanvet [flags] [packages, folders or files]   (default ./...)
       chanvet COMMAND [arguments]
       go vet -vettool=$(which chanvet) [packages]

It exits 0 if the code is clean, 1 on findings, and 2 if it could not check everything.

Commands:
`)
	for _, sub := range subcommands() {
		fmt.Fprintf(&text, "  %-12s %s\n", sub.name, sub.summary)
	}
	text.WriteString("\nPasses:\n")
	for _, a := range analyzers.All() {
		title, _, _ := strings.Cut(a.Doc, "\n")
		fmt.Fprintf(&text, "  %-12s %s\n", a.Name, title)
	}
	return text.String()
}

func help(args []string, stdout, stderr io.Writer) int {
	if len(args) == 0 || strings.HasPrefix(args[0], "-") {
		return check.Main(usage(), []string{"-h"}, stdout, stderr)
	}
	for _, sub := range subcommands() {
		if args[0] == sub.name {
			return sub.run(append(args[1:], "-h"), stdout, stderr)
		}
	}
	for _, a := range analyzers.All() {
		if args[0] == a.Name {
			fmt.Fprintf(stdout, "%s: %s\n", a.Name, a.Doc)
			return 0
		}
	}
	fmt.Fprintf(stderr, "chanvet: %q is neither a command nor a pass (chanvet help lists them)\n", args[0])
	return 2
}

func printVersion(_ []string, stdout, _ io.Writer) int {
	fmt.Fprintf(stdout, "chanvet %s %s %s/%s\n", version.String(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return 0
}
