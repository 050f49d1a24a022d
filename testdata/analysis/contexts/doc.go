// Package contexts has derived contexts, and who can cancel them.
package contexts
