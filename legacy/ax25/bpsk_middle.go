package ax25

import (
	"github.com/qomodem/qomodem/internal/demod/hdlc"
	"github.com/qomodem/qomodem/legacy/format"
)

// BPSK2400 is AX.25 at 2400 baud, scrambled or not.
var BPSK2400 = newMode(format.Mode{
	Name:           "bpsk2400-ax25",
	Description:    "AX.25 in 2400 baud BPSK, scrambled or not",
	Satellites:     []format.Satellite{{Name: "MeznSat", DownlinkHz: 436.600e6}},
	SymbolRateHz:   2400,
	ThresholdCN0dB: 40.2,
}, hdlc.G3RUH, hdlc.NRZI)

// BPSK4800 is AX.25 at 4800 baud, scrambled or not.
var BPSK4800 = newMode(format.Mode{
	Name:           "bpsk4800-ax25",
	Description:    "AX.25 in 4800 baud BPSK, scrambled or not",
	SymbolRateHz:   4800,
	ThresholdCN0dB: 43.1,
	Unverified:     "This rate has not been checked against a real signal, though 2400 and 9600 baud have.",
}, hdlc.G3RUH, hdlc.NRZI)
