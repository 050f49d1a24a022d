package stability

import (
	_ "embed"

	"github.com/chanvet/chanvet/analyzers/internal/pass"
)

//go:embed doc.go
var doc string

// Analyzer is the stability pass.
var Analyzer = pass.New("stability", doc)
