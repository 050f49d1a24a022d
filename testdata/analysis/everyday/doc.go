// Package everyday has plain functions of the kind that services are full of.
package everyday
