package radio

import "strings"

// Kind is a kind of stream, and the prefix of its names.
type Kind string

// The kinds of stream.
const (
	File   Kind = ""
	Audio  Kind = "audio:"
	Soapy  Kind = "soapy:"
	Pluto  Kind = "pluto://"
	RTLTCP Kind = "rtltcp://"
	UDP    Kind = "udp://"
)

// Stdio is the file name that stands for standard input or output.
const Stdio = "-"

// KindOf returns the kind of a name.
func KindOf(name string) Kind {
	for _, kind := range []Kind{Audio, Soapy, Pluto, RTLTCP, UDP} {
		if strings.HasPrefix(name, string(kind)) {
			return kind
		}
	}
	return File
}

// IsSDR reports whether streams of the kind must be tuned to a radio frequency.
func (k Kind) IsSDR() bool { return k == Soapy || k == Pluto || k == RTLTCP }
