// Package pipelines has stages, fan-in and fan-out inside one function.
package pipelines
