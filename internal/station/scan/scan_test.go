package scan

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/station/event"
)

const testRateHz = 75_000 // This has the bins of 1.2 MS/s.

// band is noise of unit density, to which signals are added.
type band struct {
	t       testing.TB
	random  *rand.Rand
	samples []complex64
	sent    map[string]sentFrame // by payload
	// marksLast makes the last frame of each transmission say so.
	marksLast bool
}

type sentFrame struct {
	mode        *modem.Mode
	hz, seconds float64
}

func newBand(t testing.TB, seed uint64, seconds float64) *band {
	b := &band{
		t: t, random: rand.New(rand.NewPCG(seed, 1)), samples: make([]complex64, int(seconds*testRateHz)),
		sent: map[string]sentFrame{},
	}
	channel.NewNoise(seed).Add(b.samples, testRateHz)
	return b
}

// add returns when the transmission ends.
func (b *band) add(name string, hz, seconds, marginDB, driftHzPerS float64, frames int) float64 {
	b.t.Helper()
	mode, err := modem.ByName(name)
	if err != nil {
		b.t.Fatal(err)
	}
	modulator, err := modem.NewModulator(mode, testRateHz)
	var signal []complex64
	for n := 0; n < frames && err == nil; n++ {
		payload := make([]byte, mode.PayloadBytes)
		for i := range payload {
			payload[i] = byte(b.random.Uint32())
		}
		at := float64(n) * mode.FrameSeconds
		b.sent[string(payload)] = sentFrame{mode, hz + driftHzPerS*(at+mode.FrameSeconds/2), seconds + at}
		frame := modem.Frame{Mode: mode, Payload: payload}
		if b.marksLast {
			frame.Kind, frame.Last = modem.KindLink, n == frames-1
		}
		signal, err = modulator.AppendFrame(signal, frame)
	}
	if err != nil {
		b.t.Fatal(err)
	}
	signal = modulator.Finish(signal)
	gain := float32(math.Sqrt(dsp.FromDB(mode.ThresholdCN0dB+marginDB)) / modem.Amplitude)
	dsp.NewMixer(testRateHz, hz).Mix(signal, signal)
	for i := 0; driftHzPerS != 0 && i < len(signal); i++ {
		t := float64(i) / testRateHz
		signal[i] = dsp.Mul(signal[i], dsp.Phasor(math.Pi*driftHzPerS*t*t))
	}
	place := vec.Floats(b.samples[int(seconds*testRateHz):][:len(signal)])
	vec.AddScaled(place, place, vec.Floats(signal), gain)
	return seconds + float64(len(signal))/testRateHz
}

func (b *band) scanner(workers int) *Scanner {
	b.t.Helper()
	s, err := New(Config{RateHz: testRateHz, Workers: workers})
	if err != nil {
		b.t.Fatal(err)
	}
	return s
}

func (b *band) scan(workers, block int) (events []event.Event) {
	s := b.scanner(workers)
	for piece := range slices.Chunk(b.samples, block) {
		events = append(events, s.Process(piece, Tuning{})...)
	}
	return append(events, s.Flush()...)
}

// missing returns the frames that were not heard. Each of the others must be, once and in its place.
func (b *band) missing(events []event.Event) (lost []sentFrame) {
	b.t.Helper()
	heard := map[string]bool{}
	for _, e := range events {
		if f, ok := e.(event.Frame); ok && f.Decoded {
			want := b.sent[string(f.Payload)]
			if heard[string(f.Payload)] || f.Mode != want.mode || math.Abs(f.FreqHz-want.hz) > 5 ||
				math.Abs(f.StartSeconds-want.seconds) > max(0.06, 160/f.Mode.SymbolRateHz) {
				b.t.Errorf("%s at %.0f Hz and %.2f s is a repeat, or was sent as %+v", f.Mode.Name,
					f.FreqHz, f.StartSeconds, want)
			}
			heard[string(f.Payload)] = true
		}
	}
	for payload, frame := range b.sent {
		if !heard[payload] {
			lost = append(lost, frame)
		}
	}
	return lost
}

func (b *band) check(events []event.Event) {
	b.t.Helper()
	for _, f := range b.missing(events) {
		b.t.Errorf("%s at %.0f Hz and %.2f s was lost", f.mode.Name, f.hz, f.seconds)
	}
}

// crowded has every wide mode, edge to edge, with each other signal 20 dB over its neighbours.
func crowded(t testing.TB, seed uint64, frames int) *band {
	b := newBand(t, seed, 2+1.8*float64(frames))
	modes := slices.DeleteFunc(modem.All(), func(m *modem.Mode) bool { return m.RollOff == 0 || m == modem.Narrow() })
	b.random.Shuffle(len(modes), func(i, j int) { modes[i], modes[j] = modes[j], modes[i] })
	for i, mode := range modes[:23] {
		marginDB := 1.5
		if i%2 == 1 {
			marginDB = max(min(modes[i-1].ThresholdCN0dB, modes[i+1].ThresholdCN0dB)+21.5-mode.ThresholdCN0dB, 1.5)
		}
		b.add(mode.Name, 3000*float64(i-11)+7, 0.1+1.5*b.random.Float64(), marginDB, 0, frames)
	}
	return b
}

func TestLongNeighboursEdgeToEdgeLoseNoFrame(t *testing.T) {
	for seed := range uint64(2) {
		b := crowded(t, seed, 2)
		b.check(b.scan(2, 5000))
	}
}

func TestLongALoneFrameIsCaughtWheneverItComes(t *testing.T) {
	b := newBand(t, 1, 4)
	for i := range 22 {
		b.add([]string{"qpsk-2k4", "rig-2k1", "64qam-12k"}[i%3], 3100*float64(i-11), 0.13*float64(i), 1, 0, 1)
	}
	b.check(b.scan(2, 5000))
}

func TestStationsTakeTurnsOnOneChannel(t *testing.T) {
	b, seconds := newBand(t, 2, 17), 0.0
	for i, name := range []string{
		"32apsk", "hs-1200", "qpsk-2k4", "hs-7200", "rig-5k8", "32apsk", "hs-4410", "qpsk-2k4",
	} {
		seconds = b.add(name, 1000+[]float64{0, 60, -400}[i%3], seconds+0.1*float64(i%4), 3, 0, 2)
	}
	b.check(b.scan(1, 5000))
}

func TestLongADriftingSignalIsFollowed(t *testing.T) {
	b := newBand(t, 3, 20)
	b.add("16apsk-6k6", 0, 0.5, 3, 50, 30)
	b.add("hs-4410", 9000, 0.5, 3, -50, 40)
	b.check(b.scan(1, 5000))
}

func TestResultsDependOnNeitherCoresNorBlocks(t *testing.T) {
	b := newBand(t, 5, 2.5)
	names := []string{"qpsk-2k4", "8psk-4k9", "16apsk-6k6", "hs-4410"}
	for i := range 8 {
		b.add(names[i%4], 3000*float64(i-4), 0.1*float64(i), 3, 0, 2)
	}
	b.checkCoresAndBlocks()
}

func TestLongResultsDependOnNeitherCoresNorBlocksInAnyMode(t *testing.T) {
	crowded(t, 5, 1).checkCoresAndBlocks()
}

func (b *band) checkCoresAndBlocks() {
	b.t.Helper()
	if one, many := b.scan(1, len(b.samples)), b.scan(7, 777); len(one) < 15 || !reflect.DeepEqual(one, many) {
		b.t.Errorf("%d events on one core differ from %d on seven", len(one), len(many))
	}
}

func TestTheLimitKeepsTheStrongest(t *testing.T) {
	b := newBand(t, 4, 5)
	for i := range 6 {
		b.add("qpsk-2k4", 4000*float64(i), 0.2, 2+4*float64(i), 0, 7)
	}
	s := b.scanner(1)
	events := s.Process(b.samples[:testRateHz], Tuning{})
	s.SetLimit(3)
	events = append(events, s.Process(b.samples[testRateHz:4*testRateHz], Tuning{})...)
	if status := s.Status(); status.Shed != 3 || len(status.Signals) != 3 || status.Signals[0].FreqHz < 11990 {
		t.Errorf("%+v", status)
	}
	for _, lost := range b.missing(slices.Concat(events, s.Process(b.samples[4*testRateHz:], Tuning{}), s.Flush())) {
		if lost.hz > 8000 {
			t.Errorf("a frame at %.0f Hz was lost", lost.hz)
		}
	}
}

func TestASignalThatWasLeftOutIsHeardOnceThereIsRoom(t *testing.T) {
	b := newBand(t, 4, 5)
	b.add("qpsk-2k4", 0, 0.2, 12, 0, 7)
	b.add("qpsk-2k4", 3000, 0.2, 3, 0, 7)
	s := b.scanner(1)
	s.SetLimit(1)
	s.Process(b.samples[:testRateHz], Tuning{})
	for piece := range slices.Chunk(b.samples[testRateHz:2*testRateHz], testRateHz/10) {
		s.Process(piece, Tuning{})
		if s.Status().Shed != 1 {
			t.Fatalf("%+v", s.Status())
		}
	}
	s.SetLimit(MaxChannels)
	s.Process(b.samples[2*testRateHz:], Tuning{})
	if s.Status().Shed != 0 || len(s.Status().Signals) != 2 {
		t.Errorf("%+v", s.Status())
	}
}

func TestWhatIsTakenIsLeftAlone(t *testing.T) {
	b := newBand(t, 5, 2)
	b.add("qpsk-2k4", 5000, 0.2, 5, 0, 2)
	if events := b.scanner(1).Process(b.samples, Tuning{Taken: []Span{{LowHz: 4000, HighHz: 6000}}}); len(events) > 0 {
		t.Errorf("%d events", len(events))
	}
}

func TestALiveScannerGivesTheSameFrames(t *testing.T) {
	b := newBand(t, 7, 0.95) // So little input is never late.
	b.add("qpsk-2k4", 5000, 0.1, 5, 0, 1)
	live := GoLive(b.scanner(2))
	var events []event.Event
	for piece := range slices.Chunk(b.samples, 3000) {
		events = append(events, live.Process(piece, Tuning{})...)
	}
	b.check(append(events, live.Flush()...))
}

func TestALiveInputNeverWaitsForAStalledScanner(t *testing.T) {
	b := newBand(t, 8, 1)
	live := &Live{scanner: b.scanner(1)} // Nothing takes from its queue.
	for range 10 {
		live.Process(b.samples, Tuning{})
	}
	if live.waiting != (maxLagSeconds+1)*testRateHz || live.lost != 10*testRateHz-live.waiting {
		t.Errorf("%d samples wait, and %d are lost", live.waiting, live.lost)
	}
}

func TestLongALoneAnswerIsCaughtHoweverSoonItFollowsAnOver(t *testing.T) {
	b := newBand(t, 9, 3.5)
	b.marksLast = true
	for i := range 8 {
		hz := 4000 * float64(i-4)
		end := b.add("16apsk-6k6", hz, 0.1+0.04*float64(i), 3, 0, 2)
		b.add([]string{"qpsk-2k4", "rig-9k7"}[i%2], hz+[]float64{0, 0, 500, 500}[i%4], end+0.07*float64(i), 2, 0, 1)
	}
	b.check(b.scan(1, 5000))
}

func TestDisturbedSignalsLoseNoFrame(t *testing.T) {
	b := newBand(t, 10, 3.5)
	b.add("qpsk-2k4", 0, 0.2, 12, 0, 4)
	for i := range b.samples { // The flutter makes the power of every sighting unsteady.
		b.samples[i] = dsp.Scale(b.samples[i], float32(1+0.15*math.Sin(2*math.Pi*3*float64(i)/testRateHz)))
	}
	for i := range 4 {
		b.add("8psk-4k9", 5000*float64(i+1), 1+0.05*float64(i), 4, 0, 1)
	}
	channel.NewNoise(1).Add(b.samples[1.4*testRateHz:][:testRateHz/1000], 300*testRateHz) // a click in the lone frames
	b.check(b.scan(1, 5000))
}

func TestLongTheNarrowModeLosesNoFirstFrame(t *testing.T) {
	b := newBand(t, 9, 13)
	for i := range 12 {
		b.add("narrow-450", 1000*float64(i)+11, 0.23*float64(i), 1.5+float64(i%4/3)*15, 0, 1+i%3)
	}
	b.add("256qam-13k", -2000, 1, 1, 0, 3)
	b.check(b.scan(2, 5000))
}

func TestAFrameThatWasHeardElsewhereIsNotRepeated(t *testing.T) {
	b := newBand(t, 10, 4)
	b.add("qpsk-2k4", 5000, 0.2, 5, 0, 5)
	s, handOver := b.scanner(1), 18*testRateHz/10 // Two frames have ended, and the third is under way.
	events := s.Process(b.samples[:handOver], Tuning{Taken: []Span{{LowHz: 4000, HighHz: 6000}}})
	lost := b.missing(slices.Concat(events, s.Process(b.samples[handOver:], Tuning{}), s.Flush()))
	if len(lost) != 2 || max(lost[0].seconds, lost[1].seconds) > 1 {
		t.Errorf("the scanner left out %+v", lost)
	}
}
