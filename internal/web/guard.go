package web

import (
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// policy lets the page use its own script, style and pictures, and nothing else. With Trusted Types required and
// none allowed, a browser refuses to turn any string into markup.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; " +
	"require-trusted-types-for 'script'; trusted-types 'none'"

// hosts are the names by which the page may be asked for. Any other may be a stranger's site whose name has been
// pointed at this machine (DNS rebinding), and whose scripts could then read the page.
type hosts []string

func hostsFor(address string, public bool, ownName string) hosts {
	names := hosts{"localhost"}
	if given, _, err := net.SplitHostPort(address); err == nil && given != "" {
		names = append(names, plainName(given))
	}
	if public && ownName != "" {
		short, _, _ := strings.Cut(plainName(ownName), ".")
		names = append(names, plainName(ownName), short, short+".local")
	}
	return names
}

func plainName(host string) string { return strings.TrimSuffix(strings.ToLower(host), ".") }

// allow takes a Host header. Its port is of no account, since a tunnel may change that.
func (h hosts) allow(header string) bool {
	host, _, err := net.SplitHostPort(header)
	if err != nil {
		host = strings.TrimSuffix(strings.TrimPrefix(header, "["), "]")
	}
	if _, err := netip.ParseAddr(host); err == nil {
		return true // An address cannot be pointed elsewhere.
	}
	return slices.Contains(h, plainName(host))
}

func guarded(next http.Handler, allowed hosts) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", policy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Referrer-Policy", "no-referrer")
		header.Set("Cache-Control", "no-store")
		switch {
		case !allowed.allow(r.Host):
			http.Error(w, "This page is not served under that name. Use the machine's address, "+
				"or give the name in --web HOST:PORT.", http.StatusForbidden)
		case r.Method != http.MethodGet && r.Method != http.MethodHead:
			header.Set("Allow", "GET, HEAD")
			http.Error(w, "This page can only be read.", http.StatusMethodNotAllowed)
		default:
			next.ServeHTTP(w, r)
		}
	})
}
