// Package dslwp receives the GMSK downlink of the DSLWP (Longjiang) lunar
// satellites: turbo-coded frames that carry telemetry packets and SSDV pictures.
//
// A frame is found by its marker, and demodulated coherently once all of it has
// arrived, so that the carrier and the clock are estimated from both sides.
package dslwp

import (
	"github.com/qomodem/qomodem/internal/demod/gmsk"
	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/legacy/format"
)

const unverified = "No real I/Q recording has been tried, nor any real telemetry packet, " +
	"and the unit of the currents is a guess. "

var satellites = []format.Satellite{
	{Name: "DSLWP-B radio 0", DownlinkHz: 435.4e6},
	{Name: "DSLWP-B radio 1", DownlinkHz: 436.4e6},
}

// Baud250 is the mode of 250 baud, with the turbo code of rate 1/2.
var Baud250 = &format.Mode{
	Name:           gmsk.DSLWP250.Mode,
	Description:    "DSLWP-B: 250 baud GMSK, turbo code of rate 1/2",
	Satellites:     satellites,
	SymbolRateHz:   halfRate.baud,
	BandwidthHz:    halfRate.bandwidthHz(),
	Keying:         format.MSK,
	ThresholdCN0dB: 22.1,
	Unverified:     unverified + "Nothing real at this speed or code rate has been decoded.",
	NewReceiver:    halfRate.newReceiver,
}

// Baud500 is the mode of 500 baud, with the turbo code of rate 1/4.
var Baud500 = &format.Mode{
	Name:           gmsk.DSLWP500.Mode,
	Description:    "DSLWP-B: 500 baud GMSK, turbo code of rate 1/4",
	Satellites:     satellites,
	SymbolRateHz:   quarterRate.baud,
	BandwidthHz:    quarterRate.bandwidthHz(),
	Keying:         format.MSK,
	ThresholdCN0dB: 21.3,
	Unverified:     unverified + "The signal without a precoder, sent in May 2018, is not decoded.",
	NewReceiver:    quarterRate.newReceiver,
}

// waveform is what differs between the modes.
type waveform struct {
	marker gmsk.Marker
	baud   float64
	code   fec.Turbo
	// leastAgreement parts right frames from wrong ones, by Σ y·e / Σ |y| over the
	// soft bits y and the frame's own symbols e.
	leastAgreement float64
}

var (
	halfRate    = &waveform{gmsk.DSLWP250, gmsk.DSLWP250.SymbolRateHz, fec.TurboHalf, 0.82}
	quarterRate = &waveform{gmsk.DSLWP500, gmsk.DSLWP500.SymbolRateHz, fec.TurboQuarter, 0.62}
)

func (w *waveform) bandwidthHz() float64  { return 2 * w.baud }
func (w *waveform) frameSymbols() int     { return len(w.marker.Bits) + w.code.CodewordBits() }
func (w *waveform) frameSeconds() float64 { return float64(w.frameSymbols()) / w.baud }
func (w *waveform) cellSymbols() int      { return int(w.baud / cellRateHz) }
func (w *waveform) blockSymbols() int     { return blockCells * w.cellSymbols() }

func (w *waveform) symbolsPerBit() float64 {
	return float64(w.code.CodewordBits()) / (8 * fec.TurboBytes)
}
