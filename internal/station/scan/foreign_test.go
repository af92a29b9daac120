package scan

import (
	"math"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/station/event"
)

// unbalance adds the image that a receiver makes of all that is on the band.
func (b *band) unbalance(imageDB float64) {
	gain := dsp.Scale(dsp.Phasor(1), float32(math.Sqrt(dsp.FromDB(imageDB))))
	for i, v := range b.samples {
		b.samples[i] += dsp.Mul(gain, dsp.Conj(v))
	}
}

// scanDrifting takes an LNB's drift out of the band, as a station does, which moves the images' axis.
func (b *band) scanDrifting(fromHz, hzPerS float64, taken ...Span) (events []event.Event) {
	s, mixer, seconds := b.scanner(1), dsp.NewMixer(testRateHz, 0), 0.0
	for piece := range slices.Chunk(b.samples, 1000) {
		removedHz := fromHz + hzPerS*seconds
		mixer.Retune(testRateHz, -removedHz)
		stream := make([]complex64, len(piece))
		mixer.Mix(stream, piece)
		events = append(events, s.Process(stream, Tuning{RemovedHz: removedHz, Taken: taken})...)
		seconds += float64(len(piece)) / testRateHz
	}
	return append(events, s.Flush()...)
}

func TestAnImageIsNoStation(t *testing.T) {
	b := newBand(t, 1, 4)
	for i, name := range []string{"narrow-450", "qpsk-2k4", "32apsk", "hs-1200", "qpsk-2k4"} {
		// The last one's image is at its threshold.
		b.add(name, 4000*float64(i+1)*float64(1-i%2*2), 0.3, 28-3*float64(i/4), 0, 1+i%2)
	}
	b.unbalance(-25)
	// The second axis falls midway between two bins.
	for _, removedHz := range []float64{0, 412} {
		b.check(b.scanDrifting(removedHz, removedHz/200))
	}
}

func TestTheImageOfTheTunedChannelIsNoStation(t *testing.T) {
	b := newBand(t, 2, 2)
	b.add("qpsk-2k4", 5000, 0.2, 30, 0, 2)
	b.unbalance(-20)
	if events := b.scanDrifting(0, 0, Span{LowHz: 4000, HighHz: 6000}); len(events) > 0 {
		t.Errorf("%+v", events[0])
	}
}

func TestLongAStationIsHeardWhereAnImageWouldBe(t *testing.T) {
	b := newBand(t, 3, 4)
	for i, name := range []string{"narrow-450", "qpsk-2k4", "hs-1200"} {
		b.add(name, 5000*float64(i+1), 0.3, 27, 0, min(i+1, 2))
		b.add(name, -5000*float64(i+1), 0.3, 5, 0, min(i+1, 2))
	}
	b.unbalance(-30) // The weak stations have an image on them that is about as strong as the noise.
	b.check(b.scan(1, 5000))
}

// addForeign adds a flat signal that holds no frames, as wide as qpsk-2k4.
func (b *band) addForeign(hz, untilSeconds, cn0dB float64) {
	const rateHz = 3000
	white := make([]complex64, int(untilSeconds*rateHz))
	channel.NewNoise(b.random.Uint64()).Add(white, 1)
	flat := dsp.NewKernelResampler(dsp.LowPass(rateHz, 1100, 1300), float64(rateHz)/testRateHz).Process(nil, white)
	dsp.NewMixer(testRateHz, hz).Mix(flat, flat)
	gain := float32(math.Sqrt(dsp.FromDB(cn0dB) / dsp.MeanPower(flat)))
	for i, v := range flat {
		b.samples[i] += dsp.Scale(v, gain)
	}
}

func TestLongOurSignalsAreHeardStraightAfterForeignOnes(t *testing.T) {
	const foreignSeconds, cn0dB = 6.2, 50
	marginDB := func(name string) float64 {
		mode, err := modem.ByName(name)
		if err != nil {
			t.Fatal(err)
		}
		return cn0dB - mode.ThresholdCN0dB
	}
	b := newBand(t, 4, 8)
	// The first have the level of the signal before them. Each takes two listeners, so the last is not watched.
	for i := range maxVigils/2 + 1 {
		name := []string{"qpsk-2k4", "hs-4800"}[i%2]
		b.addForeign(4000*float64(i), foreignSeconds, cn0dB)
		b.add(name, 4000*float64(i), foreignSeconds, marginDB(name)-4*float64(min(i/2, 1)), 0, 2)
	}
	s, wait := b.scanner(1), 6*testRateHz
	events := s.Process(b.samples[:wait], Tuning{})
	if open := s.Status().Channels; open == 0 || open > maxVigils {
		t.Errorf("%d listeners are on foreign signals", open)
	}
	b.check(slices.Concat(events, s.Process(b.samples[wait:], Tuning{}), s.Flush()))
}
