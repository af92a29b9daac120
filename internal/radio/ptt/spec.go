package ptt

import (
	"cmp"
	"fmt"
	"net"
	"net/url"
	"strconv"
	"strings"
)

const (
	kindNone    = "none"
	kindRigctld = "rigctld"
	kindRTS     = "rts"
	kindDTR     = "dtr"

	rigctldPort = "4532"
)

// target is a parsed spec.
type target struct {
	kind    string
	address string // host and port, or device
}

// Check reports whether spec is one that Open understands. It opens nothing.
func Check(spec string) error {
	_, err := parse(spec)
	return err
}

func parse(spec string) (target, error) {
	kind, rest, _ := strings.Cut(spec, ":")
	switch {
	case spec == "" || spec == kindNone:
		return target{kind: kindNone}, nil
	case (kind == kindRTS || kind == kindDTR) && rest != "":
		return target{kind, rest}, nil
	case kind == kindRigctld:
		u, err := url.Parse(spec)
		if err != nil || u.Hostname() == "" || strings.TrimSuffix(rest, "/") != "//"+u.Host {
			break
		}
		port := cmp.Or(u.Port(), rigctldPort)
		if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
			return target{}, fmt.Errorf("PTT %q: the port must be from 1 to 65535", spec)
		}
		return target{kind, net.JoinHostPort(u.Hostname(), port)}, nil
	}
	return target{}, fmt.Errorf("unknown PTT %q: use none, rigctld://HOST:PORT, rts:DEVICE or dtr:DEVICE", spec)
}

func (t target) open() (line, error) {
	switch t.kind {
	case kindNone:
		return noLine{}, nil
	case kindRigctld:
		rig := &rigctld{address: t.address}
		return rig, rig.prepare()
	}
	return openSerial(t)
}
