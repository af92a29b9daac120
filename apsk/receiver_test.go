package apsk_test

import (
	"flag"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

var trials = flag.Int("trials", 1, "transmissions for each case of the impairment tests")

func TestNothingIsLostToImpairmentsAt52dBHz(t *testing.T) {
	below, above := []channel.Carrier{{OffsetHz: -1900}}, []channel.Carrier{{OffsetHz: 1900}}
	for name, config := range map[string]channel.Config{
		"audio at 1360 Hz":     {SampleRateHz: 48000, Real: true, OffsetHz: 1360},
		"audio at 1500 Hz":     {SampleRateHz: 44100, Real: true, OffsetHz: 1500},
		"audio at 2640 Hz":     {SampleRateHz: 8000, Real: true, OffsetHz: 2640},
		"audio at 21 kHz":      {SampleRateHz: 48000, Real: true, OffsetHz: 21000},
		"audio at 6000 S/s":    {SampleRateHz: 6000, Real: true, OffsetHz: 1500},
		"I/Q at 3000 S/s":      {SampleRateHz: 3000, OffsetHz: 60},
		"I/Q 1 kHz low":        {SampleRateHz: 8000, OffsetHz: -1000},
		"I/Q 1 kHz high":       {SampleRateHz: 8000, OffsetHz: 1000},
		"half a pilot rate":    {SampleRateHz: 8000, OffsetHz: 25.7},
		"drift up":             {SampleRateHz: 8000, DriftHzPerS: 5},
		"drift down, fast":     {SampleRateHz: 8000, DriftHzPerS: -20},
		"clock fast":           {SampleRateHz: 8000, ClockPPM: 200},
		"clock slow":           {SampleRateHz: 8000, ClockPPM: -200},
		"mirrored":             {SampleRateHz: 8000, Mirror: true, OffsetHz: 300},
		"very quiet":           {SampleRateHz: 8000, GainDB: -400},
		"very loud":            {SampleRateHz: 8000, GainDB: 400},
		"carrier below":        {SampleRateHz: 8000, Carriers: below},
		"carrier above, audio": {SampleRateHz: 8000, Real: true, OffsetHz: 1500, Carriers: above},
		"wander":               {SampleRateHz: 8000, WanderHz: 1, LevelWanderDB: 0.3, LinewidthHz: 0.02},
		"all at once": {
			SampleRateHz: 16000, Real: true, OffsetHz: 2222, DriftHzPerS: -5,
			ClockPPM: 200, Mirror: true, GainDB: -50, Carriers: above,
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(*trials) {
				// The seed also sets when the signal starts, which should differ from case to case.
				config.Seed, config.CN0dB = 31*seed+uint64(crc32.ChecksumIEEE([]byte(name))), 52
				sent := randomFrames(apsk.DefaultMode(), 5, config.Seed)
				if missing := lost(t, sent, relay(t, config, sent)); len(missing) > 0 {
					t.Errorf("seed %d: lost frames %v", seed, missing)
				}
			}
		})
	}
}

func TestReceiverMeasuresTheChannel(t *testing.T) {
	config := channel.Config{SampleRateHz: 8000, CN0dB: 53, OffsetHz: -432.1, ClockPPM: 150, Mirror: true}
	heard := relay(t, config, randomFrames(apsk.DefaultMode(), 12, 1))
	var cn0dB float64
	for _, r := range heard {
		cn0dB += r.CN0dB / float64(len(heard))
	}
	last := heard[len(heard)-1]
	if math.Abs(cn0dB-53) > 0.1 || math.Abs(last.FreqHz+432.1) > 0.2 || math.Abs(last.ClockPPM-150) > 5 ||
		!last.Mirrored {
		t.Errorf("C/N0 %.2f dB-Hz, %.2f Hz, %.1f ppm, mirrored %t", cn0dB, last.FreqHz, last.ClockPPM, last.Mirrored)
	}
	// The first frame follows the pulse's 64 symbols and 50 of lead-in.
	if want := 114 / 2570.0; math.Abs(heard[0].StartSeconds-want) > 2e-5 {
		t.Errorf("first frame at %.6f s, want %.6f s", heard[0].StartSeconds, want)
	}
}

func TestCleanSignalHasHighMER(t *testing.T) {
	config := channel.Config{SampleRateHz: 48000, CN0dB: math.Inf(1), Real: true, OffsetHz: 1500}
	sent := randomFrames(apsk.DefaultMode(), 4, 1)
	heard := relay(t, config, sent)
	if missing := lost(t, sent, heard); len(missing) > 0 {
		t.Fatalf("lost frames %v", missing)
	}
	for _, r := range heard {
		if r.MERdB < 48 {
			t.Errorf("frame %d: MER %.1f dB", r.Sequence, r.MERdB)
		}
	}
}

func TestAGapCostsAtMostTwoFrames(t *testing.T) { testGaps(t, 4) }

func TestLongAGapCostsAtMostTwoFrames(t *testing.T) { testGaps(t, 15**trials) }

func testGaps(t *testing.T, count int) {
	t.Helper()
	random := rand.New(rand.NewPCG(5, 6))
	for seed := range uint64(count) {
		// From one sample to nearly a frame, evenly in the logarithm.
		samples := math.Pow(4400, (float64(seed)+random.Float64())/float64(count))
		gap := channel.Gap{StartSeconds: 1.4 + 0.6*random.Float64(), Seconds: samples / 8000, Zeroed: seed%3 == 0}
		config := channel.Config{SampleRateHz: 8000, Seed: seed, CN0dB: 52, OffsetHz: 321, Gaps: []channel.Gap{gap}}
		sent := randomFrames(apsk.DefaultMode(), 7, seed)
		if missing := lost(t, sent, relay(t, config, sent)); len(missing) > 2 {
			t.Errorf("seed %d, %+v: lost frames %v", seed, gap, missing)
		}
	}
}

func TestTransmissionsMayFollowAtOnceOnAnotherFrequency(t *testing.T) {
	sent := randomFrames(apsk.DefaultMode(), 6, 1)
	var samples []complex64
	for i, offsetHz := range []float64{0, 700, 648.6} {
		config := channel.Config{SampleRateHz: 8000, Seed: uint64(i), CN0dB: 52, OffsetHz: offsetHz, Mirror: i == 1}
		samples = append(samples, impair(t, config, modulate(t, 8000, 0, sent[2*i:2*i+2]))...)
	}
	if missing := lost(t, sent, receive(t, 8000, false, samples)); len(missing) > 0 {
		t.Errorf("lost frames %v", missing)
	}
}

func TestFramesComeOutWithin250msHoweverTheInputIsCut(t *testing.T) {
	const rateHz = 8000
	random := rand.New(rand.NewPCG(7, 8))
	for seed := range uint64(2 * *trials) {
		config := channel.Config{
			SampleRateHz: rateHz, Seed: seed, CN0dB: 51, OffsetHz: 200,
			Gaps: []channel.Gap{{StartSeconds: 2.1, Seconds: 0.2}},
		}
		sent := modulate(t, rateHz, random.Float64()/2, randomFrames(apsk.DefaultMode(), 6, seed))
		samples := impair(t, config, append(sent, make([]complex64, rateHz/2)...))
		receiver := newReceiver(t, rateHz, false)
		var heard []apsk.Reception
		for at := 0; at < len(samples); {
			n := min(random.IntN(80), len(samples)-at)
			for _, r := range receiver.Process(samples[at : at+n]) {
				if late := float64(at+n)/rateHz - r.StartSeconds - r.Mode.FrameSeconds(); r.Decoded && late > 0.25 {
					t.Errorf("seed %d: frame %d came %.0f ms after its end", seed, r.Sequence, 1000*late)
				}
				heard = append(heard, r)
			}
			at += n
		}
		if whole := receive(t, rateHz, false, samples); len(whole) < 4 || !reflect.DeepEqual(heard, whole) {
			t.Errorf("seed %d: %d frames in small blocks differ from %d in one", seed, len(heard), len(whole))
		}
	}
}

func TestHintPicksOneOfTwoNeighbours(t *testing.T) {
	const rateHz = 16000
	weak, strong := randomFrames(apsk.DefaultMode(), 3, 1), randomFrames(apsk.DefaultMode(), 3, 2)
	samples := impair(t, channel.Config{SampleRateHz: rateHz, CN0dB: 52, OffsetHz: 3000}, modulate(t, rateHz, 0, weak))
	beside := channel.Config{SampleRateHz: rateHz, CN0dB: math.Inf(1), OffsetHz: 200, GainDB: 3}
	other := impair(t, beside, modulate(t, rateHz, 0, strong))
	for i := range samples {
		samples[i] += other[i]
	}
	receiver, err := apsk.NewReceiver(apsk.ReceiverConfig{SampleRateHz: rateHz, CentreHz: 2900, SearchHz: 1000})
	if err != nil {
		t.Fatal(err)
	}
	if missing := lost(t, weak, append(receiver.Process(samples), receiver.Flush()...)); len(missing) > 0 {
		t.Errorf("lost frames %v", missing)
	}
}

// The uncoded error rate of 32APSK at 50 dB-Hz is 1.84 % with perfect
// synchronisation, by the waveform's designer.
func TestLongUncodedErrorRateIsNearTheory(t *testing.T) {
	modulator, _ := apsk.NewModulator(8000)
	var sent []complex64
	for range 40 {
		sent, _ = modulator.AppendPattern(sent, apsk.DefaultPattern())
	}
	counter, err := apsk.NewPatternCounter(apsk.DefaultPattern())
	if err != nil {
		t.Fatal(err)
	}
	config := channel.Config{SampleRateHz: 8000, CN0dB: 50, OffsetHz: 500, Mirror: true}
	for _, r := range receive(t, 8000, false, impair(t, config, modulator.Finish(sent))) {
		counter.Add(r)
	}
	if got := counter.Result(); got.Frames != 40 || got.BER < 0.0172 || got.BER > 0.0200 || !got.Mirrored {
		t.Errorf("got %+v", got)
	}
}

func TestLongMemoryDoesNotGrow(t *testing.T) {
	config := channel.Config{SampleRateHz: 8000, CN0dB: 52}
	samples := impair(t, config, modulate(t, 8000, 2, randomFrames(apsk.DefaultMode(), 5, 1)))
	receiver := newReceiver(t, 8000, false)
	heapAfter := func(repeats int) uint64 {
		for range repeats {
			receiver.Process(samples)
		}
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return stats.HeapAlloc
	}
	if early, late := heapAfter(3), heapAfter(9); late > early+60_000 {
		t.Errorf("the heap grew from %d to %d bytes", early, late)
	}
	runtime.KeepAlive(receiver)
}

func TestBadConfigurationsNameTheCause(t *testing.T) {
	for want, config := range map[string]apsk.ReceiverConfig{
		"too low":        {SampleRateHz: 4000, Real: true},
		"NaN":            {SampleRateHz: math.NaN()},
		"past the limit": {SampleRateHz: 1e9},
		"outside":        {SampleRateHz: 8000, CentreHz: 5000},
		"search range":   {SampleRateHz: 8000, SearchHz: -1},
		"nil":            {SampleRateHz: 8000, Modes: []*apsk.Mode{nil}},
	} {
		if _, err := apsk.NewReceiver(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got error %v, want one about %q", config, err, want)
		}
	}
}

// benchmarkReceiver reports how many times real time the receiver runs.
func benchmarkReceiver(b *testing.B, config channel.Config, sent []complex64) {
	benchmarkInput(b, newReceiver(b, config.SampleRateHz, config.Real), config.SampleRateHz, impair(b, config, sent))
}

func benchmarkInput(b *testing.B, receiver *apsk.Receiver, rateHz float64, samples []complex64) {
	receiver.Process(samples)
	for b.Loop() {
		for block := range slices.Chunk(samples, 4096) {
			receiver.Process(block)
		}
	}
	b.ReportMetric(float64(b.N*len(samples))/rateHz/b.Elapsed().Seconds(), "x-real-time")
}

func BenchmarkReceiver(b *testing.B) {
	audio := channel.Config{SampleRateHz: 48000, CN0dB: 51, Real: true, OffsetHz: 1500}
	sent := modulate(b, audio.SampleRateHz, 0, randomFrames(apsk.DefaultMode(), 100, 1))
	b.Run("locked-51dBHz", func(b *testing.B) { benchmarkReceiver(b, audio, sent) })
	b.Run("searching", func(b *testing.B) { benchmarkReceiver(b, audio, make([]complex64, len(sent))) })
	b.Run("searching-ssb-noise", func(b *testing.B) {
		noise := make([]complex64, len(sent))
		channel.NewNoise(1).Add(noise, 1)
		benchmarkReceiver(b, channel.Config{
			SampleRateHz: 48000, CN0dB: 70, Real: true, OffsetHz: 1500, Filter: channel.RigFilter,
		}, noise)
	})
	audio.CN0dB = 47
	b.Run("too-weak", func(b *testing.B) { benchmarkReceiver(b, audio, sent) })
}
