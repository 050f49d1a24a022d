package libraries

import (
	"encoding/json"
	"fmt"
	"io"
)

func UploadLeavesWriter(encode func(io.Writer) error, check func() error) error {
	r, w := io.Pipe()
	encoded := make(chan error, 1)
	go func() {
		_, err := w.Write([]byte("header")) // want blocked-wait
		encoded <- err
		w.Close()
	}()
	if err := check(); err != nil {
		return err
	}
	io.Copy(io.Discard, r)
	return <-encoded
}

func UploadClosesReader(check func() error) error {
	r, w := io.Pipe()
	defer r.Close()
	encoded := make(chan error, 1)
	go func() {
		_, err := w.Write([]byte("header"))
		encoded <- err
		w.Close()
	}()
	if err := check(); err != nil {
		return err
	}
	io.Copy(io.Discard, r)
	return <-encoded
}

func WriterNeverCloses(v map[string]int) ([]byte, error) {
	r, w := io.Pipe()
	go func() { fmt.Fprint(w, v) }()
	return io.ReadAll(r) // want blocked-wait
}

func EncodeThroughPipe(v map[string]int) (out map[string]int, err error) {
	r, w := io.Pipe()
	defer r.Close()
	go func() { w.CloseWithError(json.NewEncoder(w).Encode(v)) }()
	return out, json.NewDecoder(r).Decode(&out)
}
