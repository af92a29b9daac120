package channeliser

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

func feed(b *Bank, samples []complex64, each func()) {
	for ended := false; len(samples) > 0; {
		samples, ended = b.Feed(samples)
		if ended {
			each()
		}
	}
}

func tone(rateHz, hz, seconds float64) []complex64 {
	x := make([]complex64, int(rateHz*seconds))
	for i := range x {
		x[i] = dsp.Phasor(2 * math.Pi * hz * float64(i) / rateHz)
	}
	return x
}

// A tone must come out with the very phase that mixing and resampling would give it.
func TestAChannelIsAMixerAndAFilter(t *testing.T) {
	for _, rateHz := range []float64{8000, 44100, 250e3, 1.2e6} {
		for _, c := range []struct{ centreHz, awayHz, followHz, gain float64 }{
			{1000, 0, 0, 1},
			{-1033, 1400, 0, 1},
			{1061, -1400, 0, 1},
			{1000, 1800, 0, 0},
			{1000, -2900, 0, 0},
			{-1000, 1700, 300, 1},
		} {
			b, err := NewBank(rateHz, false, 1)
			if err != nil {
				t.Fatal(err)
			}
			feed(b, tone(rateHz, c.centreHz+c.awayHz, 0.3), func() {})
			ch := b.Open(c.centreHz, 0.1)
			if !ch.Follow(c.followHz) || ch.Follow(b.ChannelRateHz()/2) {
				t.Fatal("the filter moves too little, or too far")
			}
			out, worst := ch.Read(nil), float32(0)
			for i, y := range out {
				seconds := ch.StartSeconds + float64(i)/b.ChannelRateHz()
				want := dsp.Scale(dsp.Phasor(2*math.Pi*(c.centreHz+c.awayHz-ch.CentreHz)*seconds), float32(c.gain))
				worst = max(worst, dsp.Power(y-want))
			}
			if len(out) < 700 || dsp.DB(float64(worst)) > -55 {
				t.Errorf("%v S/s, %+v: the error in %d samples is %.0f dB", rateHz, c, len(out), dsp.DB(float64(worst)))
			}
		}
	}
}

func TestNoiseIsNeitherSightedNorInUse(t *testing.T) {
	b, err := NewBank(250e3, false, 1)
	if err != nil {
		t.Fatal(err)
	}
	s, x := NewSurvey(b), tone(250e3, 20e3, 8)
	channel.NewNoise(1).Add(x, 10)
	sightings := 0
	feed(b, x, func() {
		if s.Add() && b.Seconds() > s.LookSeconds() {
			sightings += len(s.Sightings([]Shape{{2570, 0.05}, {1200, 0.2}}, b.Span(),
				func(float64) bool { return false }))
		}
	})
	if sightings > 1 {
		t.Errorf("%d sightings", sightings)
	}
	for span, inUse := range map[Span]bool{{-120e3, 19.6e3}: false, {19e3, 21e3}: true, {20.4e3, 120e3}: false} {
		if quiet := s.Occupancy().QuietSeconds(span); (quiet < 10) != inUse {
			t.Errorf("%v has been quiet for %.1f s", span, quiet)
		}
	}
}

func TestPackingKeepsABinOfAnySize(t *testing.T) {
	bins := []complex64{0, 1, -1, 1i, complex(math.Nextafter32(2, 0), 1), complex(1e-9, math.Nextafter32(-2, 0))}
	for i := range 5000 {
		bins = append(bins, dsp.Scale(dsp.Phasor(float64(i)), float32(math.Pow(10, float64(i)/100-25))))
	}
	kept := make([]packed, len(bins))
	pack(kept, bins)
	var errors float64
	for i, want := range bins {
		miss, size := cmplx.Abs(complex128(kept[i].value()-want)), cmplx.Abs(complex128(want))
		if !(miss <= size/1400) {
			t.Fatalf("%v came back as %v", want, kept[i].value())
		}
		errors += math.Pow(miss/max(size, 1e-30), 2)
	}
	if dB := dsp.DB(errors / float64(len(bins))); dB > -70 {
		t.Errorf("the error is %.1f dB", dB)
	}
}
