// Package libraries uses the parts of std and x/sync that have models.
package libraries
