package timers

import (
	"math"
	"time"
)

// Dormant makes a timer that is stopped long before it could fire.
func Dormant(expire func()) *time.Timer {
	timer := time.AfterFunc(math.MaxInt64, expire)
	if !timer.Stop() {
		<-timer.C
	}
	return timer
}
