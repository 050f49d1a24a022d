// Package timers has timeouts, tickers, batchers, debouncers and rate limiters.
package timers
