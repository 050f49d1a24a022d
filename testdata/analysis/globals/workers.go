package globals

import "log"

var auditLog = make(chan string, 100)

func init() {
	go func() {
		for line := range auditLog {
			log.Print(line)
		}
	}()
}

func Audit(line string) { auditLog <- line }

var decoders = make(chan struct{}, 4)

func Decode(decode func() error) error {
	decoders <- struct{}{}
	defer func() { <-decoders }()
	return decode()
}
