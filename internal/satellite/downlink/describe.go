package downlink

import (
	"fmt"
	"strings"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/satellite/framing"
	"github.com/qomodem/qomodem/legacy/format"
)

// facts are what is known of a framing on the air.
type facts struct {
	title string
	// thresholdDB is the Es/N0 of a channel symbol at which 90 % of frames come, from FSK in I/Q.
	thresholdDB float64
	unverified  string
}

var factsOf = map[string]facts{
	"ax25":       {"AX.25", 7.6, ""},
	"ax100-asm":  {"GOMspace AX100 frames with a Golay header", 4.4, ""},
	"u482c":      {"GOMspace U482C frames", 4.4, ""},
	"usp":        {"Sputnix's Unified Space Protocol", 2.9, ""},
	"geoscan":    {"Geoscan's packets", 7.6, "Packets of 72 bytes have not been checked against a real signal."},
	"cc11xx":     {"Packets of Texas Instruments' CC11xx radios", 7.7, ""},
	"endurosat":  {"EnduroSat's packets", 7.2, "This framing has not been checked against a real signal."},
	"fossasat":   {"FOSSASAT's packets", 7.7, ""},
	"lucky7":     {"Lucky-7's packets", 7.2, ""},
	"mobitex":    {"Mobitex, as D-STAR ONE sends it,", 5.6, ""},
	"mobitex-nx": {"TU Berlin's Mobitex-NX", 6.9, ""},
	"ccsds":      {"CCSDS frames with a Reed-Solomon code", 3, ""},
	"ax100-rs":   {"GOMspace AX100 frames, scrambled,", 5.4, ""},
}

// describe returns all of a downlink's mode but its width and its receiver.
func describe(d Downlink) *format.Mode {
	f := factsOf[d.Framing.Name]
	return &format.Mode{
		Name:           d.ModeName(),
		Description:    fmt.Sprintf("%s in %g baud %s", f.title, d.SymbolRateHz, strings.ToUpper(string(d.Modulation))),
		SymbolRateHz:   d.SymbolRateHz,
		FM:             d.Modulation != BPSK,
		ThresholdCN0dB: f.thresholdDB + costDB(d) + dsp.DB(d.SymbolRateHz),
		Unverified:     f.unverified,
	}
}

// costDB returns what a modulation needs more than FSK. It was measured for ccsds in BPSK and under
// voice at 300 baud, u482c in AFSK and AX.25 in BPSK, and is only a guide for the rest.
func costDB(d Downlink) float64 {
	switch {
	case d.Modulation == BPSK && d.Framing.Correction() == framing.Trellis:
		return -4.1
	case d.Modulation == BPSK:
		return -1.2
	case d.Modulation == AFSK:
		return 6.1
	case d.Modulation == Subaudio:
		return 16 // The FM receiver's own threshold sets it.
	}
	return 0
}
