// Command uptime serves a page that probes the web sites in a file, and raises
// an alert for each that is down. It is chanvet's demo: its channel faults are
// there on purpose.
package main

import (
	"bufio"
	"fmt"
	"log"
	"net/http"
	"os"

	"github.com/chanvet/chanvet/testdata/demo/events"
	"github.com/chanvet/chanvet/testdata/demo/fetch"
)

// readSites sends each line of a file.
func readSites(path string, sites chan<- string) {
	file, err := os.Open(path)
	if err != nil {
		log.Print(err)
		return
	}
	defer file.Close()
	for lines := bufio.NewScanner(file); lines.Scan(); {
		sites <- lines.Text()
	}
	close(sites)
}

type statusPage struct {
	notifier *events.Notifier
}

func (p statusPage) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	sites := make(chan string)
	go readSites("sites.txt", sites)
	var urls []string
	for url := range sites {
		urls = append(urls, url)
	}
	w.Header().Set("Content-Type", "text/plain")
	for _, result := range fetch.All(r.Context(), urls) {
		if result.Err != nil {
			p.notifier.Notify(result.URL + " is down")
		}
		fmt.Fprintln(w, result.URL, result.Status)
	}
}

func main() {
	notifier := events.NewNotifier(func(alert string) { log.Print(alert) })
	defer notifier.Close()
	log.Print(http.ListenAndServe("localhost:8080", statusPage{notifier}))
}
