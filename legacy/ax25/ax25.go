// Package ax25 receives AX.25 frames sent as BPSK, with or without the G3RUH
// scrambler.
//
// A frame whose check fails is repaired, where that is safe, by trying the likeliest
// patterns of wrong symbols.
package ax25

import (
	"github.com/qomodem/qomodem/internal/demod/hdlc"
	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/legacy/format"
)

// BPSK1200 is AX.25 at 1200 baud, scrambled or not.
var BPSK1200 = newMode(format.Mode{
	Name:        "bpsk1200-ax25",
	Description: "AX.25 in 1200 baud BPSK, scrambled or not",
	Satellites: []format.Satellite{
		{Name: "ITASAT 1", DownlinkHz: 145.860e6}, {Name: "PicSat", DownlinkHz: 435.525e6},
	},
	SymbolRateHz:   1200,
	ThresholdCN0dB: 37.2,
}, hdlc.G3RUH, hdlc.NRZI)

// BPSK9600 is AX.25 at 9600 baud, scrambled or not.
var BPSK9600 = newMode(format.Mode{
	Name:        "bpsk9600-ax25",
	Description: "AX.25 in 9600 baud BPSK, scrambled or not",
	Satellites: []format.Satellite{
		{Name: "PicSat", DownlinkHz: 435.525e6}, {Name: "3CAT-2", DownlinkHz: 145.970e6},
	},
	SymbolRateHz:   9600,
	ThresholdCN0dB: 46.2,
}, hdlc.G3RUH, hdlc.NRZI)

// UA01 is the downlink of PolyITAN-2-SAU, which applies NRZI twice.
var UA01 = newMode(format.Mode{
	Name:           "ua01",
	Description:    "AX.25 in 9600 baud BPSK, scrambled, with NRZI applied twice",
	Satellites:     []format.Satellite{{Name: "PolyITAN-2-SAU", DownlinkHz: 436.600e6}},
	SymbolRateHz:   9600,
	ThresholdCN0dB: 46.2,
}, hdlc.DoubleNRZI)

// newMode completes a mode whose satellites use any of some line codes.
func newMode(mode format.Mode, codes ...hdlc.LineCode) *format.Mode {
	waveform := psk.Waveform{SymbolRateHz: mode.SymbolRateHz, RollOff: 0.35}
	mode.BandwidthHz = waveform.BandwidthHz()
	mode.NewReceiver = func(config format.Config) (format.Receiver, error) {
		return psk.NewReceiver(waveform, config, func() psk.Deframer { return hdlc.NewDeframer(1, false, codes...) })
	}
	return &mode
}
