// Package framing finds the frames of the CubeSat framings in soft symbols, whatever modulation gave them.
//
// A framing is a row of the table, and a file. Any number of them read the same symbols.
package framing

import (
	"slices"

	"github.com/qomodem/qomodem/internal/demod/hdlc"
	"github.com/qomodem/qomodem/internal/demod/psk"
)

// AX25 is the name of the one framing that has no sync word.
const AX25 = "ax25"

// kind is a framing without its options.
type kind struct {
	name string
	// correction is how far it reaches below an uncoded signal.
	correction Correction
	// options are the keys that it takes.
	options []string
	// newLayout fails for options that do not go together. It is nil for AX.25.
	newLayout func(Framing) (layout, error)
}

// Correction is the strength of a framing's code.
type Correction int

// The strengths, weakest first.
const (
	Checksum Correction = iota // a CRC alone
	Block                      // Reed-Solomon or Hamming
	Trellis                    // may have a convolutional code inside that
)

var kinds = []kind{
	{AX25, Checksum, []string{"scrambler"}, nil},
	{"ax100-asm", Block, []string{"sync", "scrambler"}, newAX100ASM},
	{"u482c", Trellis, nil, newU482C},
	{"usp", Trellis, nil, newUSP},
	{"geoscan", Checksum, []string{"size"}, newChip},
	{"cc11xx", Checksum, []string{"sync", "scrambler", "crc"}, newChip},
	{"endurosat", Checksum, nil, newChip},
	{"fossasat", Checksum, nil, newChip},
	{"lucky7", Checksum, nil, newChip},
	{"mobitex", Block, nil, newMobitex},
	{"mobitex-nx", Block, []string{"callsign", "blocks"}, newMobitex},
	{"ccsds", Trellis, []string{"size", "basis", "depth", "conv", "precoding", "stream"}, newCCSDS},
	{"ax100-rs", Block, nil, newAX100RS},
}

// Names returns those of all the framings.
func Names() (names []string) {
	for _, k := range kinds {
		names = append(names, k.name)
	}
	return names
}

func kindNamed(name string) (kind, bool) {
	i := slices.IndexFunc(kinds, func(k kind) bool { return k.name == name })
	if i < 0 {
		return kind{}, false
	}
	return kinds[i], true
}

// Correction returns the strength of the framing's code.
func (f Framing) Correction() Correction {
	k, _ := kindNamed(f.Name)
	return k.correction
}

// NewDeframer returns one for framings that Parse has given. Its symbols are real log-likelihood ratios of either
// polarity. riskShare, from 0 to 1, is its part of the wrong frames that repairs may cause in all.
func NewDeframer(framings []Framing, riskShare float64) psk.Deframer {
	var all psk.Together
	if i := slices.IndexFunc(framings, func(f Framing) bool { return f.Name == AX25 }); i >= 0 {
		deframer := hdlc.NewDeframer(riskShare, !framings[i].Headed, hdlc.G3RUH, hdlc.NRZI)
		all = append(all, psk.Named{Deframer: deframer, Name: AX25})
	}
	if h := newHunter(framings, riskShare); h != nil {
		all = append(all, h)
	}
	return all
}
