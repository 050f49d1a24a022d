package ksafety

import (
	_ "embed"

	"github.com/chanvet/chanvet/analyzers/internal/pass"
)

//go:embed doc.go
var doc string

// Analyzer is the ksafety pass.
var Analyzer = pass.New("ksafety", doc)
