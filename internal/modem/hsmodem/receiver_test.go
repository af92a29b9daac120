package hsmodem

import (
	"bytes"
	"flag"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/legacy/format"
)

var (
	repeatFrames = flag.Int("repeat-frames", 0, "measure the gain from repeats over so many frames at each level")
	junkSeconds  = flag.Int("junk-seconds", 20, "length of each input that must give no frame")
)

const testRateHz = 8000

var hs1200, hs4410, hs7200 = modes[0], modes[4], modes[9]

func randomFrames(seed uint64, n int) (frames [][]byte) {
	random := rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8)})
	for range n {
		frame := make([]byte, FrameBytes)
		_, _ = random.Read(frame) // It never fails.
		frames = append(frames, frame)
	}
	return frames
}

func modulate(tb testing.TB, mode *Mode, rateHz float64, frames [][]byte) (signal []complex64) {
	tb.Helper()
	m, err := NewModulator(rateHz, 1)
	for _, frame := range frames {
		if err == nil {
			signal, err = m.AppendFrame(signal, mode, frame)
		}
	}
	if err != nil {
		tb.Fatal(err)
	}
	return m.Finish(signal)
}

// through passes a signal at testRateHz, unless the config says otherwise, between two silences.
func through(tb testing.TB, config channel.Config, signal []complex64) (format.Config, []complex64) {
	tb.Helper()
	config.SignalPower = 1
	if config.SampleRateHz == 0 {
		config.SampleRateHz = testRateHz
	}
	path, err := channel.New(config)
	if err != nil {
		tb.Fatal(err)
	}
	quiet := make([]complex64, int(0.4*config.SampleRateHz)+int(config.Seed%1000))
	return format.Config{SampleRateHz: config.SampleRateHz, Real: config.Real},
		path.Flush(path.Process(nil, slices.Concat(quiet, signal, quiet)))
}

// lost counts the frames that were sent and not heard. No other may be.
func lost(tb testing.TB, sent [][]byte, heard []Reception) int {
	tb.Helper()
	awaited := slices.Clone(sent)
	for _, r := range decoded(heard) {
		same := func(frame []byte) bool { return bytes.Equal(frame, r.Frame) }
		awaited = slices.DeleteFunc(awaited, same)
		if !slices.ContainsFunc(sent, same) {
			tb.Errorf("a wrong frame at %.2f s", r.StartSeconds)
		}
	}
	return len(awaited)
}

func lostThrough(tb testing.TB, mode *Mode, config channel.Config, frames int) int {
	tb.Helper()
	sent := randomFrames(config.Seed, frames)
	input, samples := through(tb, config, modulate(tb, mode, testRateHz, sent))
	return lost(tb, sent, receive(tb, input, samples))
}

// At these levels a perfect receiver with hard decisions loses over 5 % of frames.
func TestLongItBeatsHardDecisions(t *testing.T) {
	for mode, cn0dB := range map[*Mode]float64{hs7200: 45.3, hs4410: 41.4, hs1200: 35.7} {
		total := 0
		for seed := range uint64(5) {
			total += lostThrough(t, mode, channel.Config{Seed: seed, CN0dB: cn0dB, OffsetHz: 411 * float64(seed)}, 20)
		}
		if total > 2 {
			t.Errorf("%s: %d of 100 frames lost at %v dB-Hz", mode.Name(), total, cn0dB)
		}
	}
}

// The curve falls tenfold in 0.25 dB, so this notices a loss of 0.1 dB.
func TestLongTheStatedThresholdHolds(t *testing.T) {
	t.Parallel()
	const frames, mostLost = 200, 20
	if n := lostThrough(t, hs7200, channel.Config{Seed: 1, CN0dB: hs7200.ThresholdCN0dB - 0.2}, frames); n > mostLost {
		t.Errorf("0.2 dB under the threshold, %d of %d frames were lost", n, frames)
	}
}

func TestItWithstandsTheRealBand(t *testing.T) {
	for name, c := range map[string]struct {
		channel.Config
		mayLose int
	}{
		"lower sideband": {Config: channel.Config{Mirror: true, Real: true, OffsetHz: 2500}},
		"carriers": {
			channel.Config{Carriers: []channel.Carrier{{OffsetHz: 200, LevelDB: 10}, {OffsetHz: -700, LevelDB: 10}}}, 1,
		},
		"clicks": {
			Config: channel.Config{Clicks: channel.Bursts{Seconds: 0.001, PeriodSeconds: 0.2, LevelDB: 40}},
		},
		"mutes":          {Config: channel.Config{Mutes: channel.Bursts{Seconds: 0.01, PeriodSeconds: 0.3}}},
		"drift":          {Config: channel.Config{DriftHzPerS: 60}},
		"steps":          {channel.Config{Steps: channel.Steps{Hz: 20, PeriodSeconds: 0.7}}, 1},
		"phase noise":    {channel.Config{LinewidthHz: 0.3}, 1},
		"a rig's filter": {Config: channel.Config{Filter: channel.RigFilter}},
		"a fast clock":   {Config: channel.Config{ClockPPM: 300}},
		"a faint input":  {Config: channel.Config{GainDB: -300}},
	} {
		c.CN0dB = hs7200.ThresholdCN0dB + 3
		if n := lostThrough(t, hs7200, c.Config, 20); n > c.mayLose {
			t.Errorf("%s: %d of 20 frames lost", name, n)
		}
	}
}

// A carrier that is off by the symbol rate over the turns gives a still constellation too.
func TestNoFalseLockNearTheGivenCentre(t *testing.T) {
	for _, mode := range []*Mode{hs1200, hs4410, hs7200} {
		offsetHz := mode.SymbolRateHz / float64(mode.turns)
		sent := randomFrames(1, 2)
		input, samples := through(t, channel.Config{CN0dB: 50, OffsetHz: offsetHz}, modulate(t, mode, testRateHz, sent))
		input.SearchHz = 1000
		heard := receive(t, input, samples)
		if len(heard) != 2 || lost(t, sent, heard) > 0 || math.Abs(heard[0].FreqHz-offsetHz) > 1 {
			t.Errorf("%s: %d frames", mode.Name(), len(heard))
		}
	}
}

func TestModesMayFollowOneAnotherAndStandSideBySide(t *testing.T) {
	const rateHz = 12000
	sent := randomFrames(2, 2*len(modes)+30)
	var signal []complex64
	for i, mode := range modes {
		signal = append(signal, modulate(t, mode, rateHz, sent[2*i:2*i+2])...)
	}
	config := channel.Config{SampleRateHz: rateHz, CN0dB: 50, OffsetHz: -1500}
	input, samples := through(t, config, signal)
	config.CN0dB, config.OffsetHz, config.GainDB = math.Inf(1), 1500, 20
	_, neighbour := through(t, config, modulate(t, hs7200, rateHz, sent[2*len(modes):]))
	for i, v := range neighbour {
		samples[i] += v
	}
	if heard := decoded(receive(t, input, samples)); len(heard) != len(sent) || lost(t, sent, heard) > 0 {
		t.Errorf("%d frames of %d", len(heard), len(sent))
	}
}

// lostInRepeats sends each frame twice, with another between the copies.
func lostInRepeats(tb testing.TB, seed uint64, cn0dB float64, frames int) (missing, added int) {
	sent := randomFrames(seed, frames)
	var twice [][]byte
	for pair := range slices.Chunk(sent, 2) {
		twice = append(append(twice, pair...), pair...)
	}
	input, samples := through(tb, channel.Config{Seed: seed, CN0dB: cn0dB}, modulate(tb, hs7200, testRateHz, twice))
	heard := receive(tb, input, samples)
	for _, r := range heard {
		if r.Copies > 1 {
			added++
		}
	}
	return lost(tb, sent, heard), added
}

func TestRepeatsAreAddedUp(t *testing.T) {
	if missing, added := lostInRepeats(t, 1, hs7200.ThresholdCN0dB-2, 40); missing > 1 || added < 39 {
		t.Errorf("2 dB under the threshold, %d of 40 frames were lost, and %d came from sums", missing, added)
	}
	for cn0dB := 42.0; cn0dB < 42.15 && *repeatFrames > 0; cn0dB += 0.1 {
		total := 0
		for seed := range uint64(*repeatFrames / 50) {
			missing, _ := lostInRepeats(t, seed, cn0dB, 50)
			total += missing
		}
		t.Logf("%.1f dB-Hz: %d of %d frames lost in both copies", cn0dB, total, *repeatFrames)
	}
}

func TestResultsDoNotDependOnTheBlocks(t *testing.T) {
	input, samples := through(t, channel.Config{CN0dB: 44.7}, modulate(t, hs7200, testRateHz, randomFrames(3, 20)))
	r, err := NewReceiver(input, modes...)
	if err != nil {
		t.Fatal(err)
	}
	var heard []Reception
	random := rand.New(rand.NewPCG(1, 1))
	for rest := samples; len(rest) > 0; {
		n := min(random.IntN(700), len(rest))
		heard, rest = append(heard, r.Process(rest[:n])...), rest[n:]
	}
	if whole := receive(t, input, samples); len(whole) < 15 || !reflect.DeepEqual(append(heard, r.Flush()...), whole) {
		t.Errorf("%d frames in pieces differ from %d at once", len(heard), len(whole))
	}
}

func TestJunkGivesNoFrame(t *testing.T) {
	random, noise := rand.New(rand.NewPCG(1, 1)), channel.NewNoise(1)
	for name, fill := range map[string]func(x []complex64){
		"noise":   func(x []complex64) { noise.Add(x, 1) },
		"silence": func([]complex64) {},
		"any bits": func(x []complex64) {
			for i := range x {
				x[i] = complex(math.Float32frombits(random.Uint32()), math.Float32frombits(random.Uint32()))
			}
		},
		"a carrier": func(x []complex64) {
			for i := range x {
				x[i] = 1
			}
		},
	} {
		r, err := NewReceiver(format.Config{SampleRateHz: testRateHz}, modes...)
		if err != nil {
			t.Fatal(err)
		}
		for range *junkSeconds {
			second := make([]complex64, testRateHz)
			fill(second)
			if len(r.Process(second)) > 0 {
				t.Fatalf("%s gave a frame", name)
			}
		}
	}
}

func TestALowRateLeavesTheModesThatFit(t *testing.T) {
	if _, err := NewReceiver(format.Config{SampleRateHz: 4000, Real: true}, hs7200); err == nil {
		t.Error("4000 Hz of audio was taken to hold 2880 Hz")
	}
	if r, err := NewReceiver(format.Config{SampleRateHz: 4000, Real: true}, modes...); err != nil || len(r.modes) != 2 {
		t.Errorf("the two narrowest modes fit: %v", err)
	}
}

func TestASignalWithoutNoiseIsFoundInAWideInput(t *testing.T) {
	for _, mode := range modes {
		sent := randomFrames(4, 2)
		config := channel.Config{SampleRateHz: 48000, CN0dB: math.Inf(1), Real: true, OffsetHz: 1500}
		input, samples := through(t, config, modulate(t, mode, config.SampleRateHz, sent))
		if n := lost(t, sent, receive(t, input, samples)); n > 0 {
			t.Errorf("%s: %d frames lost", mode.Name(), n)
		}
	}
}
