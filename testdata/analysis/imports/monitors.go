package imports

import "example.com/analysis/imports/broker"

// Monitors can do nothing about the race that is reported in the other package.
func Monitors(ended func() bool, show func(string)) {
	m := broker.NewMonitor(ended)
	go func() {
		for change := range m.Changes {
			show(change)
		}
	}()
	m.Add("settings")
}
