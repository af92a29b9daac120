// Package legacy lists the receivers for satellites other than QO-100's own
// modes. Each format has a package below this one, and package format has the
// types that they share.
package legacy

import (
	"slices"
	"strings"

	"github.com/qomodem/qomodem/legacy/ao40"
	"github.com/qomodem/qomodem/legacy/ax25"
	"github.com/qomodem/qomodem/legacy/dslwp"
	"github.com/qomodem/qomodem/legacy/format"
	"github.com/qomodem/qomodem/legacy/fox"
	"github.com/qomodem/qomodem/legacy/nexus"
)

// modes is the one list from which the command line and the window take theirs.
var modes = []*format.Mode{
	nexus.Mode, ax25.UA01, ax25.BPSK1200, ax25.BPSK9600, fox.Mode, dslwp.Baud250, dslwp.Baud500, ao40.QO100Beacon,
	ao40.FUNcube,
	ax25.BPSK2400, ax25.BPSK4800, fox.DUV,
	ax25.AFSK1200,
	ax25.FSK1200, ax25.FSK2400, ax25.FSK4800, ax25.FSK9600, ax25.FSK19200,
}

// Modes returns all the modes.
func Modes() []*format.Mode { return slices.Clone(modes) }

// ModeByName returns the mode of a name, in any case, and whether there is one.
func ModeByName(name string) (*format.Mode, bool) {
	i := slices.IndexFunc(modes, func(m *format.Mode) bool { return strings.EqualFold(m.Name, name) })
	if i < 0 {
		return nil, false
	}
	return modes[i], true
}
