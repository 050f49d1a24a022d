// Package imports follows channels and callbacks into other packages.
package imports
