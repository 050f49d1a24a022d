// Package hubs keeps channels in maps and slices: subscribers, waiters and pending calls.
package hubs
