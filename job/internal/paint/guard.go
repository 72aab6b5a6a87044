package paint

import (
	"crypto/subtle"
	"fmt"
	"net/http"
	"strconv"
	"strings"
)

const (
	mostHeaderBytes = 64 << 10 // a browser sends along the cookies of all other servers on this machine
	mostBodyBytes   = 1 << 20
)

var headers = map[string]string{
	"Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
	"Cross-Origin-Opener-Policy":   "same-origin",
	"Cross-Origin-Resource-Policy": "same-origin",
	"Referrer-Policy":              "same-origin",
	"X-Content-Type-Options":       "nosniff",
	"Cache-Control":                "no-store",
}

// A guard lets only the page's own requests through. The token is the first part of their path, and
// not a cookie, which would go to every port. The Host shows a site that has pointed its name at us.
type guard struct {
	token string
	port  int
	next  http.Handler
}

func (g guard) url() string { return fmt.Sprintf("http://127.0.0.1:%d/%s/", g.port, g.token) }

func (g guard) isOurs(host string) bool {
	name, port, stated := strings.Cut(host, ":")
	if !stated {
		port = "80"
	}
	return (name == "127.0.0.1" || name == "localhost") && port == strconv.Itoa(g.port)
}

func (g guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	for name, value := range headers {
		w.Header().Set(name, value)
	}
	token, _, slash := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
	switch origins := r.Header.Values("Origin"); {
	case !g.isOurs(r.Host):
		http.Error(w, "this server answers only to 127.0.0.1 and localhost", http.StatusForbidden)
	case len(origins) > 1 || (len(origins) == 1 && origins[0] != "http://"+r.Host):
		http.Error(w, "this server answers only its own page", http.StatusForbidden)
	case subtle.ConstantTimeCompare([]byte(token), []byte(g.token)) != 1:
		http.Error(w, "open the whole address that labelimg paint printed", http.StatusForbidden)
	case r.ContentLength > mostBodyBytes:
		fail(w, errTooLarge)
	case !slash:
		http.Redirect(w, r, "/"+g.token+"/", http.StatusFound)
	default:
		r.Body = http.MaxBytesReader(w, r.Body, mostBodyBytes)
		http.StripPrefix("/"+g.token, g.next).ServeHTTP(w, r)
	}
}
