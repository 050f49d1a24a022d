// Package connections has clients and servers with reader and writer goroutines.
package connections
