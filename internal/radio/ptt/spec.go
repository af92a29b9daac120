package ptt

import (
	"cmp"
	"fmt"
	"net"
	"net/url"
	"strconv"
	"strings"

	"github.com/qomodem/qomodem/internal/radio/pluto"
)

const (
	kindNone    = "none"
	kindRigctld = "rigctld"
	kindPluto   = "pluto"
	kindRTS     = "rts"
	kindDTR     = "dtr"
	// kindSDR is no PTT, but what a guard is told to watch for GuardSDR.
	kindSDR = "sdr"

	rigctldPort = "4532"
)

// target is a parsed spec.
type target struct {
	kind    string
	address string // host and port, or device
	// data keys a rig from its data input, where rigctld would take the microphone.
	data bool
	pins pluto.Pins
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
		return target{kind: kind, address: rest}, nil
	case kind == kindPluto && strings.HasPrefix(rest, "//"):
		t, err := parseGPO(rest)
		if err != nil {
			return target{}, fmt.Errorf("PTT %q: %w", spec, err)
		}
		return t, nil
	case kind == kindRigctld:
		u, err := url.Parse(spec)
		rest, data := strings.CutSuffix(strings.TrimSuffix(rest, "/"), "/data")
		if err != nil || u.Hostname() == "" || rest != "//"+u.Host {
			break
		}
		port := cmp.Or(u.Port(), rigctldPort)
		if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
			return target{}, fmt.Errorf("PTT %q: the port must be from 1 to 65535", spec)
		}
		return target{kind: kind, address: net.JoinHostPort(u.Hostname(), port), data: data}, nil
	}
	return target{}, fmt.Errorf("unknown PTT %q: use none, rigctld://HOST:PORT[/data], pluto://HOST/gpoN, rts:DEVICE or dtr:DEVICE", spec)
}

func (t target) isSerial() bool { return t.kind == kindRTS || t.kind == kindDTR }

func (t target) open() (line, error) {
	switch t.kind {
	case kindNone, kindSDR:
		return noLine{}, nil
	case kindPluto:
		return openGPO(t)
	case kindRigctld:
		rig := &rigctld{address: t.address, data: t.data}
		return rig, rig.prepare()
	}
	return openSerial(t)
}
