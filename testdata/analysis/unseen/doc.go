// Package unseen shows that code out of sight can rescue, and never convict.
package unseen
