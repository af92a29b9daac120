package uplink

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
)

const (
	testRateHz = 12000
	testBlock  = testRateHz / 25
)

// burst returns frames that are mostly padding, as those of a chat are.
func burst(t *testing.T, name string, frames int, seed uint64) []complex64 {
	t.Helper()
	return filled(t, name, frames, 30, seed)
}

// filled returns frames with up to so many random bytes each.
func filled(t *testing.T, name string, frames, bytes int, seed uint64) (signal []complex64) {
	t.Helper()
	mode, err := modem.ByName(name)
	if err != nil {
		t.Fatal(err)
	}
	modulator, _ := modem.NewModulator(mode, testRateHz)
	random := rand.New(rand.NewPCG(seed, 0))
	for n := range frames {
		frame := modem.Frame{Mode: mode, Kind: mode.Carries, Sequence: n, Payload: make([]byte, mode.PayloadBytes)}
		for i := range min(bytes, mode.PayloadBytes) {
			frame.Payload[i] = byte(random.Uint32())
		}
		if signal, err = modulator.AppendFrame(signal, frame); err != nil {
			t.Fatal(err)
		}
	}
	return modulator.Finish(signal)
}

// path is the way of an echo. Its noise has unit power in one hertz.
type path struct {
	cn0dB, offsetHz, delaySeconds, linewidthHz float64
	taps                                       []float32
	// other, unless nil, is on the channel from otherSeconds on, at otherCN0dB.
	other                    []complex64
	otherSeconds, otherCN0dB float64
}

// measure sends a signal along a path, and returns the readings.
func (p path) measure(sent []complex64, seed uint64) (readings []Reading) {
	random := rand.New(rand.NewPCG(seed, 1))
	heard := make([]complex64, len(sent)+5*testRateHz)
	add := func(signal []complex64, seconds, cn0dB, offsetHz float64) {
		amplitude, phase := math.Sqrt(dsp.FromDB(cn0dB)/dsp.MeanPower(signal)), 0.0
		for n, v := range signal {
			phase += 2*math.Pi*offsetHz/testRateHz + math.Sqrt(2*math.Pi*p.linewidthHz/testRateHz)*random.NormFloat64()
			heard[int(seconds*testRateHz)+n] += dsp.Scale(v*dsp.Phasor(phase), float32(amplitude))
		}
	}
	echo := sent
	if p.taps != nil {
		echo = dsp.NewFIR(p.taps).Process(nil, sent)
	}
	add(echo, p.delaySeconds, p.cn0dB, p.offsetHz)
	add(p.other, p.otherSeconds, p.otherCN0dB, 20)
	for n := range heard {
		heard[n] += complex64(complex(random.NormFloat64(), random.NormFloat64()) * complex(math.Sqrt(testRateHz/2), 0))
	}
	var m Meter
	for block := range slices.Chunk(heard, testBlock) {
		if n := min(len(sent), testBlock); n > 0 {
			m.Sent(sent[:n], testRateHz)
			sent = sent[n:]
			if len(sent) == 0 {
				m.End()
			}
		}
		readings = append(readings, m.Heard(block, testRateHz)...)
	}
	return readings
}

func TestAnEchoIsMeasuredOverItsOwnLength(t *testing.T) {
	tone := slices.Concat(burst(t, "32apsk", 1, 1), slices.Repeat([]complex64{modem.Amplitude}, 3*testRateHz))
	line := burst(t, "32apsk", 1, 1)
	for name, c := range map[string]struct {
		sent []complex64
		path
	}{
		"a chat line":        {line, path{cn0dB: 56, delaySeconds: 0.7}},
		"at the beacon":      {line, path{cn0dB: 50, delaySeconds: 0.31, offsetHz: -3}},
		"too weak to decode": {line, path{cn0dB: 36, delaySeconds: 1.2}},
		"off frequency":      {line, path{cn0dB: 51, delaySeconds: 2.6, offsetHz: 950}},
		"with phase noise":   {line, path{cn0dB: 51, delaySeconds: 0.7, linewidthHz: 0.7}},
		"through a filter":   {line, path{cn0dB: 51, delaySeconds: 0.7, taps: []float32{1, 0, 0, 0.5, 0, 0, 0, -0.3}}},
		"a file":             {burst(t, "qpsk-2k4", 8, 2), path{cn0dB: 47, delaySeconds: 0.9, offsetHz: 120}},
		"narrow":             {burst(t, "narrow-450", 1, 3), path{cn0dB: 33, delaySeconds: 0.7, offsetHz: -40}},
		"HSModem":            {burst(t, "hs-4410", 5, 4), path{cn0dB: 50, delaySeconds: 0.7}},
		"a tone":             {tone, path{cn0dB: 53, delaySeconds: 0.7, offsetHz: 7}},
		"under a stranger": {burst(t, "32apsk", 3, 1), path{
			cn0dB: 48, delaySeconds: 0.7, other: burst(t, "qpsk-2k4", 6, 9), otherCN0dB: 48,
		}},
		"with a loud answer": {line, path{
			cn0dB: 44, delaySeconds: 0.7, other: burst(t, "32apsk", 1, 9), otherSeconds: 1.8, otherCN0dB: 56,
		}},
	} {
		var worstDB float64
		for seed := range uint64(3) {
			var seconds, energy float64
			for _, r := range c.measure(c.sent, seed) {
				seconds, energy = seconds+r.Seconds, energy+r.Seconds*r.HeardPower
				if math.Abs(r.OffsetHz-c.offsetHz) > 5 {
					t.Errorf("%s: found at %.1f Hz", name, r.OffsetHz)
				}
			}
			errorDB := math.Abs(dsp.DB(energy/seconds) - c.cn0dB)
			if want := float64(len(c.sent)) / testRateHz; seconds < 0.95*want || !(errorDB <= 0.5) {
				t.Errorf("%s: %.2f dB off, over %.2f of %.2f s", name, errorDB, seconds, want)
			}
			worstDB = max(worstDB, errorDB)
		}
		t.Logf("%s: at most %.2f dB off", name, worstDB)
	}
}

func TestNeitherNoiseNorAStrangerIsTakenForAnEcho(t *testing.T) {
	for _, mode := range []string{"32apsk", "narrow-450", "hs-4410"} {
		for _, other := range [][]complex64{nil, burst(t, "qpsk-2k4", 3, 1), filled(t, mode, 1, math.MaxInt, 2)} {
			p := path{cn0dB: -100, other: other, otherSeconds: 1, otherCN0dB: 56}
			if got := p.measure(burst(t, mode, 1, 3), 4); len(got) > 0 {
				t.Errorf("%s, beside %d samples of another: %+v", mode, len(other), got)
			}
		}
	}
}

func TestTheMeterKeepsLittleWhileNothingIsHeard(t *testing.T) {
	var m Meter
	block := slices.Repeat([]complex64{1}, testRateHz)
	for range 60 {
		m.Sent(block, testRateHz)
	}
	if len(m.awaited) > maxStretches {
		t.Errorf("%d stretches wait", len(m.awaited))
	}
}
