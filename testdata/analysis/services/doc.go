// Package services has objects that are started and stopped.
package services
