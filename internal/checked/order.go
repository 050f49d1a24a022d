package checked

import (
	"cmp"
	"go/token"
	"slices"

	"github.com/chanvet/chanvet/internal/report"
)

// ComparePositions orders positions by file, line and column.
func ComparePositions(a, b token.Position) int {
	return cmp.Or(cmp.Compare(a.Filename, b.Filename), cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column))
}

// SortFindings puts findings in the order in which they are printed.
func SortFindings(findings []report.Finding) {
	slices.SortStableFunc(findings, func(a, b report.Finding) int { return ComparePositions(a.Position, b.Position) })
}
