package pools

import "sync/atomic"

func LastWorkerCloses(shards []string, scan func(string) int) (sum int) {
	if len(shards) == 0 {
		return 0
	}
	counts := make(chan int)
	var left atomic.Int32
	left.Store(int32(len(shards)))
	for _, shard := range shards {
		go func() {
			counts <- scan(shard)
			if left.Add(-1) == 0 {
				close(counts)
			}
		}()
	}
	for c := range counts {
		sum += c
	}
	return sum
}

func CountsBeforeSending(shards []string, scan func(string) int) (sum int) {
	if len(shards) == 0 {
		return 0
	}
	counts := make(chan int)
	var left atomic.Int32
	left.Store(int32(len(shards)))
	for _, shard := range shards {
		go func() {
			last := left.Add(-1) == 0
			counts <- scan(shard) // want closed-send
			if last {
				close(counts)
			}
		}()
	}
	for c := range counts {
		sum += c
	}
	return sum
}
