package pools

func CrawlCounting(start string, links func(string) []string) int {
	found := make(chan []string)
	seen := map[string]bool{}
	go func() { found <- []string{start} }()
	for pending := 1; pending > 0; pending-- {
		for _, link := range <-found {
			if !seen[link] {
				seen[link] = true
				pending++
				go func() { found <- links(link) }()
			}
		}
	}
	return len(seen)
}

func CrawlRanging(start string, links func(string) []string) int {
	found := make(chan []string)
	seen := map[string]bool{}
	go func() { found <- []string{start} }()
	for batch := range found { // want blocked-recv
		for _, link := range batch {
			if !seen[link] {
				seen[link] = true
				go func() { found <- links(link) }()
			}
		}
	}
	return len(seen)
}
