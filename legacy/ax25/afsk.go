package ax25

import (
	"github.com/qomodem/qomodem/internal/demod/afsk"
	"github.com/qomodem/qomodem/internal/demod/hdlc"
	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/legacy/format"
)

// AFSK1200 is AX.25 in two audio tones on an FM carrier, as in terrestrial packet radio.
var AFSK1200 = &format.Mode{
	Name:        "afsk1200-ax25",
	Description: "AX.25 in 1200 baud AFSK on FM, as the ISS sends it",
	Satellites: []format.Satellite{
		{Name: "ISS", DownlinkHz: 145.825e6},
		{Name: "NEXUS", DownlinkHz: 435.900e6},
		{Name: "AO-27", DownlinkHz: 436.795e6},
		{Name: "CHOMPTT", DownlinkHz: 437.560e6},
		{Name: "Tanusha-3", DownlinkHz: 437.050e6},
	},
	SymbolRateHz:   afsk.SymbolRateHz,
	BandwidthHz:    afsk.BandwidthHz,
	FM:             true,
	Keying:         format.Bell202,
	ThresholdCN0dB: 44.2,
	NewReceiver: func(config format.Config) (format.Receiver, error) {
		return afsk.NewReceiver(config, func() psk.Deframer { return newAFSKDeframer(config.Real) })
	},
}

// newAFSKDeframer keeps to the bound on wrong frames. A radio's audio has its clicks at full strength, and
// there the repair was measured to err more often than it reckons, so it gets only a part of the risk.
func newAFSKDeframer(audio bool) psk.Deframer {
	const audioRiskShare = 1.0 / 3
	if audio {
		return hdlc.NewDeframer(audioRiskShare, false, hdlc.NRZI)
	}
	return hdlc.NewDeframer(1, false, hdlc.NRZI)
}
