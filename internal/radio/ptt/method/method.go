// Package method reads the name of a way to key a transmitter. It opens nothing.
package method

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strconv"
	"strings"
)

// Forms lists what Parse takes.
const Forms = "none, rigctld://HOST:PORT[/data], pluto://HOST/gpoN, rts:DEVICE or dtr:DEVICE"

// Kind is a way to key.
type Kind string

// The kinds.
const (
	None    Kind = "none"
	Rigctld Kind = "rigctld"
	Pluto   Kind = "pluto"
	RTS     Kind = "rts"
	DTR     Kind = "dtr"
)

var defaultPorts = map[Kind]string{Rigctld: "4532", Pluto: "30431"}

// Method says how to key.
type Method struct {
	Kind Kind
	// Address is a host and port, or a device.
	Address string
	// Data keys a rig from its data input, where rigctld would take the microphone.
	Data bool
	// Pins has bit n set for a Pluto's GPOn.
	Pins uint8
}

// IsSerial reports whether the method is a serial port's control line.
func (m Method) IsSerial() bool { return m.Kind == RTS || m.Kind == DTR }

// Parse reads one of the Forms. The empty name means none.
func Parse(name string) (Method, error) {
	kind, rest, _ := strings.Cut(name, ":")
	m := Method{Kind: Kind(kind), Address: rest}
	switch u, err := url.Parse(name); {
	case name == "" || name == string(None):
		return Method{Kind: None}, nil
	case m.IsSerial() && rest != "":
		return m, nil
	case defaultPorts[m.Kind] != "" && err == nil && u.Hostname() != "" && rest == "//"+u.Host+u.Path:
		if err := m.readURL(u); err != nil {
			return Method{}, fmt.Errorf("PTT %q: %w", name, err)
		}
		return m, nil
	}
	return Method{}, fmt.Errorf("unknown PTT %q: use %s", name, Forms)
}

func (m *Method) readURL(u *url.URL) error {
	port := cmp.Or(u.Port(), defaultPorts[m.Kind])
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
		return errors.New("the port must be from 1 to 65535")
	}
	m.Address = net.JoinHostPort(u.Hostname(), port)
	path := strings.ToLower(strings.Trim(u.Path, "/"))
	if m.Kind == Rigctld {
		m.Data = path == "data"
		if !m.Data && path != "" {
			return errors.New("only /data may follow the host")
		}
		return nil
	}
	for pin := range strings.SplitSeq(path, ",") {
		if len(pin) != len("gpo0") || pin < "gpo0" || pin > "gpo3" {
			return fmt.Errorf("name the pins after the host, from gpo0 to gpo3, as in pluto://%s/gpo0", u.Host)
		}
		m.Pins |= 1 << (pin[3] - '0')
	}
	return nil
}
