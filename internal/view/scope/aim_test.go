package scope

import (
	"math"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/ssb"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/transponder"
)

func TestAClickAnywhereOnAVoiceFindsItsDial(t *testing.T) {
	const rateHz, audioHz, seconds, dialHz, carrierHz = 48000, 8000, 3, 7500.0, -9123.0
	audio := make([]float32, seconds*audioHz)
	for seed, lower := range []bool{false, true, false, true} {
		side := map[bool]float64{false: 1, true: -1}[lower]
		transponder.Voice(uint64(seed), audioHz)(audio)
		exciter := ssb.NewExciter(ssb.Config{AudioHz: audioHz, OutHz: rateHz, Lower: lower, Speech: true})
		band := exciter.Process(nil, audio)
		dsp.NewMixer(rateHz, dialHz+side*ssb.CentreHz).Mix(band, band)
		for i := range band {
			band[i] += dsp.Scale(dsp.Phasor(2*math.Pi*carrierHz*float64(i)/rateHz), 0.3)
		}
		channel.NewNoise(uint64(seed)).Add(band, rateHz/dsp.FromDB(46))
		var s Scope
		var w Waterfall
		s.Feed(band, radio.Format{RateHz: rateHz})
		w.Advance(&s, -rateHz/2, rateHz/2)
		aim := w.Aim(-rateHz/2, rateHz/2)
		for _, toneHz := range []float64{200, 900, 1500, 2700} {
			if hz, found := aim.Voice(dialHz+side*toneHz, lower); !found || hz != dialHz {
				t.Errorf("voice %d, clicked at %v Hz of audio: %v, %v", seed, toneHz, hz, found)
			}
		}
		if hz, found := aim.Voice(-2000, lower); found {
			t.Errorf("a voice in the noise, at %v", hz)
		}
		if hz, found := aim.Carrier(carrierHz + 150); !found || math.Abs(hz-carrierHz) > rateHz/Columns {
			t.Errorf("the carrier is at %v, %v", hz, found)
		}
	}
}
