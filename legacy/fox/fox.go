// Package fox receives AMSAT's Fox telemetry: the 1200 baud BPSK of Fox-1E,
// HuskySat-1 and CubeSatSim, and the data under voice of Fox-1A to D.
package fox

import (
	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/legacy/format"
)

var waveform = psk.Waveform{SymbolRateHz: 1200, RollOff: 0.5, HoldSymbols: maxMissingSymbols}

// Mode is Fox BPSK. A frame has 476 bytes: the header and six payloads.
var Mode = &format.Mode{
	Name:        "fox-bpsk",
	Description: "AMSAT Fox telemetry: 1200 bit/s BPSK with 8b/10b and Reed-Solomon coding",
	Satellites: []format.Satellite{
		{Name: "Fox-1E (AO-109)", DownlinkHz: 435.750e6},
		{Name: "HuskySat-1 (HO-107)", DownlinkHz: 435.800e6},
		{Name: "CubeSatSim", DownlinkHz: 434.900e6},
	},
	SymbolRateHz:   waveform.SymbolRateHz,
	BandwidthHz:    waveform.BandwidthHz(),
	ThresholdCN0dB: 35.0,
	Unverified: "Only HuskySat-1's frame types 0 and 1 have been checked against a real signal. " +
		"Fox-1E's telemetry follows FoxTelem, and CubeSatSim's follows its encoder.",
	NewReceiver: func(config format.Config) (format.Receiver, error) {
		return psk.NewReceiver(waveform, config, newDeframer)
	},
}
