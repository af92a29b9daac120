package downlink

import (
	"fmt"
	"strings"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

// facts are what is known of a framing on the air.
type facts struct {
	title string
	// thresholdDB is the Es/N0 of a channel symbol at which 90 % of frames come, from I/Q.
	thresholdDB float64
	unverified  string
}

var factsOf = map[string]facts{
	"ax25":       {"AX.25", 8, ""},
	"ax100-asm":  {"GOMspace AX100 frames with a Golay header", 8, ""},
	"u482c":      {"GOMspace U482C frames", 8, ""},
	"usp":        {"Sputnix's Unified Space Protocol", 8, ""},
	"geoscan":    {"Geoscan's packets", 8, "Packets of 72 bytes have not been checked against a real signal."},
	"cc11xx":     {"Packets of Texas Instruments' CC11xx radios", 8, ""},
	"endurosat":  {"EnduroSat's packets", 8, "This framing has not been checked against a real signal."},
	"fossasat":   {"FOSSASAT's packets", 8, ""},
	"lucky7":     {"Lucky-7's packets", 8, ""},
	"mobitex":    {"Mobitex, as D-STAR ONE sends it,", 8, ""},
	"mobitex-nx": {"TU Berlin's Mobitex-NX", 8, ""},
	"ccsds":      {"CCSDS frames with a Reed-Solomon code", 8, ""},
	"ax100-rs":   {"GOMspace AX100 frames, scrambled,", 8, ""},
}

// describe returns all of a downlink's mode but its width and its receiver.
func describe(d Downlink) *format.Mode {
	f := factsOf[d.Framing.Name]
	mode := &format.Mode{
		Name:           d.ModeName(),
		Description:    fmt.Sprintf("%s in %g baud %s", f.title, d.SymbolRateHz, strings.ToUpper(string(d.Modulation))),
		SymbolRateHz:   d.SymbolRateHz,
		FM:             d.Modulation != BPSK,
		ThresholdCN0dB: f.thresholdDB + dsp.DB(d.SymbolRateHz),
		Unverified:     f.unverified,
	}
	return mode
}
