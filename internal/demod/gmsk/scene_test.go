package gmsk

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/legacy/format"
)

// burst is random data with one marker.
type burst struct {
	marker                Marker
	startSeconds, freqHz  float64
	cn0dB                 float64
	mirrored, markerFirst bool
}

// noise returns white noise of unit density.
func noise(seed uint64, rateHz, seconds float64) []complex64 {
	x := make([]complex64, int(rateHz*seconds))
	channel.NewNoise(seed).Add(x, rateHz)
	return x
}

// addTo adds the burst to x, from its start or the marker's to its end.
func (b burst) addTo(x []complex64, rateHz float64, random *rand.Rand) {
	baud := b.marker.SymbolRateHz
	before := 2 * (int(b.startSeconds*baud/2) + 1)
	bits := make([]byte, before+int(float64(len(x))/rateHz*baud)+len(b.marker.Bits))
	for i := range bits {
		bits[i] = byte(random.IntN(2))
	}
	copy(bits[before:], b.marker.Bits)
	over := int(math.Ceil(16 * baud / rateHz)) // for timing between the samples
	wave := Modulate(Precode(bits), baud, float64(over)*rateHz)
	wave = wave[int(math.Round((float64(before)/baud-b.startSeconds)*float64(over)*rateHz)):]
	phase, amplitude := 2*math.Pi*random.Float64(), float32(math.Sqrt(dsp.FromDB(b.cn0dB)))
	for n := range x {
		v, t := wave[n*over], float64(n)/rateHz
		if b.mirrored {
			v = dsp.Conj(v)
		}
		if !b.markerFirst || t >= b.startSeconds {
			x[n] += dsp.Scale(v*dsp.Phasor(phase+2*math.Pi*b.freqHz*t), amplitude)
		}
	}
}

// is reports whether a peak is within 2 symbols and 6 Hz of the burst's marker.
func (b burst) is(p Peak) bool {
	return math.Abs(p.StartSeconds-b.startSeconds) <= 2/b.marker.SymbolRateHz && math.Abs(p.FreqHz-b.freqHz) <= 6
}

// detect returns the peaks of x, best first.
func detect(tb testing.TB, marker Marker, config format.Config, x []complex64) ([]Peak, *Detector) {
	tb.Helper()
	d, err := NewDetector(marker, config)
	if err != nil {
		tb.Fatal(err)
	}
	peaks := append(d.Process(x), d.Flush()...)
	slices.SortFunc(peaks, func(a, b Peak) int { return cmp.Compare(b.Statistic, a.Statistic) })
	return peaks, d
}

// throughSSB returns x as the audio of a receiver that passes 300 to 2700 Hz, with
// a little noise after its filter.
func throughSSB(x []complex64, rateHz float64) []complex64 {
	taps := dsp.LowPass(rateHz, 1200, 1400).Taps()
	dsp.NewMixer(rateHz, -1500).Mix(x, x)
	pad := make([]complex64, len(taps)/2)
	x = dsp.Filter(nil, slices.Concat(pad, x, pad), taps)
	dsp.NewMixer(rateHz, 1500).Mix(x, x)
	channel.NewNoise(0).Add(x, 1e-5*rateHz)
	for i, v := range x {
		x[i] = complex(real(v), 0)
	}
	return x
}

func addCarrier(x []complex64, rateHz, freqHz, cn0dB float64) {
	for n := range x {
		x[n] += dsp.Scale(dsp.Phasor(2*math.Pi*freqHz*float64(n)/rateHz), float32(math.Sqrt(dsp.FromDB(cn0dB))))
	}
}
