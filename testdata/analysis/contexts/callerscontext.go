package contexts

import (
	"context"
	"errors"
	"net/http"
)

// The caller's context is released by the caller, so the producer ends then.
func FirstMatch(ctx context.Context, names []string, match func(string) bool) string {
	candidates := make(chan string)
	go func() {
		defer close(candidates)
		for _, name := range names {
			select {
			case candidates <- name:
			case <-ctx.Done():
				return
			}
		}
	}()
	for name := range candidates {
		if match(name) {
			return name
		}
	}
	return ""
}

func Handle(w http.ResponseWriter, r *http.Request, render func() []byte) {
	page := make(chan []byte)
	go func() {
		page <- render() // want blocked-send
	}()
	select {
	case p := <-page:
		w.Write(p)
	case <-r.Context().Done():
	}
}

func HandleWatching(w http.ResponseWriter, r *http.Request, render func() []byte) {
	page := make(chan []byte)
	go func() {
		select {
		case page <- render():
		case <-r.Context().Done():
		}
	}()
	select {
	case p := <-page:
		w.Write(p)
	case <-r.Context().Done():
	}
}

func StopChannel(stop <-chan struct{}, load func() int) int {
	value := make(chan int)
	go func() {
		value <- load() // want blocked-send
	}()
	select {
	case v := <-value:
		return v
	case <-stop:
		return 0
	}
}

func Serve(ctx context.Context, srv *http.Server) error {
	served := make(chan error)
	go func() { served <- srv.ListenAndServe() }()
	select {
	case err := <-served:
		return err
	case <-ctx.Done():
	}
	return errors.Join(srv.Shutdown(context.Background()), <-served)
}

func ServeLeavingEarly(ctx context.Context, srv *http.Server) error {
	served := make(chan error)
	go func() {
		if err := srv.ListenAndServe(); !errors.Is(err, http.ErrServerClosed) {
			served <- err // want blocked-send
		}
	}()
	select {
	case err := <-served:
		return err
	case <-ctx.Done():
		return srv.Shutdown(context.Background())
	}
}
