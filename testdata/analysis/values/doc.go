// Package values carries channels in structs, collections, interfaces, closures and messages.
package values
