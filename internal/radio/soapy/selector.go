package soapy

import (
	"slices"
	"strings"
	"unsafe"
)

// selector is a device's arguments, parsed.
type selector map[string]string

func parseSelector(args string) selector {
	s := selector{}
	for pair := range strings.SplitSeq(args, ",") {
		key, value, _ := strings.Cut(pair, "=")
		key = strings.TrimSpace(key)
		if key != "" {
			s[key] = strings.TrimSpace(value)
		}
	}
	return s
}

// within reports whether other says all that s says.
func (s selector) within(other selector) bool {
	for key, value := range s {
		if got, ok := other[key]; !ok || got != value {
			return false
		}
	}
	return true
}

// driverFor returns the driver that the library would open for args.
func (l *library) driverFor(args string) string {
	if driver := parseSelector(args)["driver"]; driver != "" {
		return driver
	}
	var n uintptr
	list := l.enumerate(args, &n)
	if list == nil {
		return ""
	}
	defer l.clearKwargs(list, n)
	for _, found := range unsafe.Slice(list, n) {
		if i := slices.Index(goStrings(found.keys, found.size), "driver"); i >= 0 {
			return goStrings(found.values, found.size)[i]
		}
	}
	return ""
}
