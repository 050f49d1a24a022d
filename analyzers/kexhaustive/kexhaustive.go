package kexhaustive

import (
	_ "embed"

	"github.com/chanvet/chanvet/analyzers/internal/pass"
)

//go:embed doc.go
var doc string

// Analyzer is the kexhaustive pass.
var Analyzer = pass.New("kexhaustive", doc)
