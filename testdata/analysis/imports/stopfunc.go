package imports

import (
	"time"

	"example.com/analysis/imports/broker"
)

func StopsTwice(beat func(), work func() error) error {
	stop := broker.Every(time.Second, beat)
	err := work()
	if err != nil {
		stop()
	}
	stop() // want double-close
	return err
}

func StopsOnce(beat func(), work func() error) error {
	defer broker.Every(time.Second, beat)()
	return work()
}
