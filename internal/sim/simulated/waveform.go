package simulated

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/satellite/framing"
	"github.com/qomodem/qomodem/internal/sim/satgen"
)

// waveform makes the bursts of one downlink.
type waveform struct {
	mode                    string
	thresholdCN0dB, widthHz float64
	next                    func(random *rand.Rand, rateHz float64) *burst
}

// burst is a frame or a picture, as a signal of unit power about 0 Hz.
type burst struct {
	payload []byte
	samples int
	// read fills dst from a place in the signal, which never lies before the end of the last.
	read func(dst []complex64, from int)
}

// waveformOf reports false if package satgen cannot make a downlink, which must be one that can be received.
func waveformOf(d catalogue.Downlink) (waveform, bool) {
	mode, err := modem.ForSatellite(&catalogue.Satellite{Downlinks: []catalogue.Downlink{d}})
	if err != nil {
		return waveform{}, false
	}
	w := waveform{mode: d.ModeName(), thresholdCN0dB: mode.ThresholdCN0dB, widthHz: mode.BandwidthHz, next: picture}
	if d.IsSSTV() {
		return w, true
	}
	generators, form := satgen.For(w.mode), formOf(d)
	i := slices.IndexFunc(generators, func(g satgen.Generator) bool { return d.Dedicated() != nil || g.Name == form })
	if i < 0 {
		return w, false
	}
	w.next = func(random *rand.Rand, rateHz float64) *burst {
		signal, sent := generators[i].Burst(random, rateHz, 1)
		return &burst{sent[0], len(signal), func(dst []complex64, from int) { copy(dst, signal[from:]) }}
	}
	return w, true
}

// formOf names the form in package satgen that has a downlink's options, or returns "".
func formOf(d catalogue.Downlink) string {
	if d.Framing.Name == framing.AX25 {
		if d.Framing.Scrambler == "none" {
			return "plain"
		}
		return "g3ruh"
	}
	for _, form := range satgen.Forms(d.Framing.Name) {
		if f, err := framing.Parse(d.Framing.Name, form.Options...); err == nil && f == d.Framing {
			return form.Name
		}
	}
	return ""
}

// testCard is in Robot 36, the shortest of the modes that the ISS sends.
var testCard = sync.OnceValues(func() (tones []satgen.Tone, seconds float64) {
	tones, _ = satgen.SSTVTones("Robot 36", satgen.TestCard(), "N0CALL") // These arguments are good.
	for _, tone := range tones {
		seconds += tone.Seconds
	}
	return tones, seconds
})

// picture returns SSTV on FM. It is made as it is read, since all of it would take 30 MB or more.
func picture(_ *rand.Rand, rateHz float64) *burst {
	const deviationHz = 3500
	tones, seconds := testCard()
	player := satgen.TonePlayer{Tones: tones, RateHz: rateHz}
	var played int
	var phase float64
	return &burst{samples: int(seconds * rateHz), read: func(dst []complex64, from int) {
		for played < from {
			played += max(1, player.Read(dst[:min(len(dst), from-played)]))
		}
		player.Read(dst)
		played += len(dst)
		for i, audio := range dst {
			phase += 2 * math.Pi * deviationHz / rateHz * float64(real(audio))
			dst[i] = dsp.Phasor(phase)
		}
	}}
}
