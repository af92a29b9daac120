package scan

import (
	"math"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/sim/transponder"
)

func TestLongVoicesCostFewListenersAndHideNothing(t *testing.T) {
	const beaconHz, voices, seconds = -100e3, 10, 20 // The beacon is out of view.
	config := transponder.Config{RateHz: testRateHz, BeaconHz: beaconHz}
	for i := range voices {
		config.Stations = append(config.Stations, transponder.Station{
			Emission: transponder.FlatSpeech, DownlinkHz: qo100.BeaconHz - beaconHz + 3000*float64(i+1), CN0dB: 47,
		})
	}
	sky, err := transponder.New(config)
	if err != nil {
		t.Fatal(err)
	}
	b := newBand(t, 1, seconds+3)
	for i, v := range sky.Listen(nil, seconds*testRateHz) {
		b.samples[i] = dsp.Scale(v, float32(math.Sqrt(testRateHz/transponder.NoisePower)))
	}
	for i := range voices - 2 {
		b.add([]string{"qpsk-2k4", "rig-2k1", "64qam-12k"}[i%3], 3000*float64(i+1), seconds+0.05*float64(i), 1.5, 0, 1)
	}
	b.add("hs-4410", 3000*(voices-1), seconds, 3, 0, 4)
	s := b.scanner(1)
	events := s.Process(b.samples[:seconds*testRateHz], Tuning{})
	// To follow every sighting would take 88.
	if opened, others := s.config.IDs.Load(), s.Status().Others; opened > 60 || len(others) != voices {
		t.Errorf("%d listeners were opened, and the names are %+v", opened, others)
	}
	events = append(events, s.Process(b.samples[seconds*testRateHz:], Tuning{})...)
	if others := s.Status().Others; len(others) != 1 || others[0].FreqHz < 3000*voices-500 {
		t.Errorf("after the frames, the names are %+v", others)
	}
	b.check(append(events, s.Flush()...))
}

func TestDataIsUnknownUnlessTheTunedChannelHearsIt(t *testing.T) {
	b := newBand(t, 1, 8.5)
	b.addForeign(5000, 8.5, 45)
	b.addForeign(-9000, 8.5, 45)
	s := b.scanner(1)
	s.Process(b.samples, Tuning{
		Taken: []Span{{LowHz: 4000, HighHz: 6000}, {LowHz: -10000, HighHz: -8000}},
		Tuned: []Tuned{{5000, modem.Default(), modem.Default()}, {-9000, modem.Default(), nil}},
	})
	if others := s.Status().Others; !slices.EqualFunc(others, []float64{-9000}, func(o Other, hz float64) bool {
		return o.Emission == UnknownData && o.On && math.Abs(o.FreqHz-hz) < 100
	}) {
		t.Errorf("the names are %+v", others)
	}
}
