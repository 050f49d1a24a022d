// Package lifecycles has objects whose Start, Stop and Flush meet in awkward orders.
package lifecycles
