// Command hung never reaches its exit.
package main

import (
	"fmt"
	"os"
)

func main() {
	sizes := make(chan int)
	for _, name := range os.Args[1:] {
		go func() {
			if data, err := os.ReadFile(name); err == nil {
				sizes <- len(data)
			}
		}()
	}
	for range os.Args[1:] {
		fmt.Println(<-sizes) // want blocked-recv
	}
}
