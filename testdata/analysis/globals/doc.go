// Package globals keeps its channels in package variables.
package globals
