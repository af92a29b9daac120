package downlink

import (
	"slices"

	"github.com/qomodem/qomodem/internal/demod/fsk"
	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/satellite/framing"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// FSK's deviation is sought up to usualDeviation symbol rates. Slow signals come from radios that were made
	// for voice, and may reach voiceDeviationHz, but never mostDeviation symbol rates.
	usualDeviation, mostDeviation, voiceDeviationHz = 0.625, 2, 3000
	// A listed deviation may be exceeded by this factor.
	deviationMargin = 1.2

	bpskRollOff = 0.35
	// bpskHoldSymbols is a fade that a Reed-Solomon code can make up for.
	bpskHoldSymbols = 256
)

// Group is downlinks that can be received, and share a demodulator.
type Group []Downlink

// Groups sorts downlinks by their demodulator, in the order of their first. It leaves out those that cannot be
// received.
func Groups(downlinks []Downlink) (groups []Group) {
	for _, d := range downlinks {
		if d.Lack() != nil {
			continue
		}
		i := slices.IndexFunc(groups, func(g Group) bool {
			return g[0].Dedicated() == d.Dedicated() && (d.Dedicated() != nil || g[0].Waveform == d.Waveform)
		})
		if i < 0 {
			groups = append(groups, Group{d})
		} else if !slices.Contains(groups[i], d) {
			groups[i] = append(groups[i], d)
		}
	}
	return groups
}

// Mode describes the group as its first downlink. Its receiver gives the frames of all, each with its framing's name.
func (g Group) Mode() *format.Mode {
	if mode := g[0].Dedicated(); mode != nil {
		return mode
	}
	mode, w := describe(g[0]), g[0].Waveform
	waveform := fsk.Waveform{
		SymbolRateHz:   w.SymbolRateHz,
		MaxDeviationHz: max(usualDeviation*w.SymbolRateHz, min(voiceDeviationHz, w.SymbolRateHz*5/3)),
	}
	var framings []framing.Framing
	for _, d := range g {
		d.Framing.Headed = w.Modulation == BPSK
		framings = append(framings, d.Framing)
		waveform.Coded = waveform.Coded || d.Framing.Correction() > framing.Checksum
		waveform.MaxDeviationHz = max(waveform.MaxDeviationHz,
			min(deviationMargin*d.DeviationHz, mostDeviation*w.SymbolRateHz))
	}
	newDeframer := func(riskShare float64) psk.Deframer { return framing.NewDeframer(framings, riskShare) }
	switch w.Modulation {
	case BPSK:
		pulses := psk.Waveform{SymbolRateHz: w.SymbolRateHz, RollOff: bpskRollOff}
		if waveform.Coded {
			pulses.HoldSymbols = bpskHoldSymbols
		}
		mode.BandwidthHz = pulses.BandwidthHz()
		mode.NewReceiver = func(c format.Config) (format.Receiver, error) {
			return psk.NewReceiver(pulses, c, func() psk.Deframer { return newDeframer(1) })
		}
	case AFSK, Subaudio:
		mode.BandwidthHz = onFMWidthHz(w)
		mode.NewReceiver = func(c format.Config) (format.Receiver, error) {
			return newOnFM(w, waveform.Coded, c, newDeframer)
		}
	default:
		mode.BandwidthHz = waveform.BandwidthHz()
		mode.NewReceiver = func(c format.Config) (format.Receiver, error) {
			return fsk.NewReceiver(waveform, c, newDeframer)
		}
	}
	joinStreams(mode, framings)
	return mode
}
