package dslwp

import (
	"bytes"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/gmsk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/legacy/format"
)

// bench is a mode with the means to test it.
type bench struct {
	*waveform
	mode      *format.Mode
	generator satgen.Generator
}

var benches = []bench{{halfRate, Baud250, satgen.DSLWP250[0]}, {quarterRate, Baud500, satgen.DSLWP500[0]}}

const testRateHz = 4000

// nearSearchHz spares the tests of what follows a marker most of the search, which is the greater part of the cost.
const nearSearchHz = 100

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 4)) }

// firstMarker is the time of a generator's first marker.
func (b bench) firstMarker() float64 { return 376 / b.baud }

func pass(tb testing.TB, config channel.Config, signal []complex64) []complex64 {
	tb.Helper()
	config.SignalPower = 1
	if config.SampleRateHz == 0 {
		config.SampleRateHz = testRateHz
	}
	path, err := channel.New(config)
	if err != nil {
		tb.Fatal(err)
	}
	return path.Flush(path.Process(nil, signal))
}

func (b bench) run(
	tb testing.TB, config format.Config, samples []complex64, blockSize int,
) ([]format.Frame, format.State) {
	tb.Helper()
	receiver, err := b.mode.NewReceiver(config)
	if err != nil {
		tb.Fatal(err)
	}
	var frames []format.Frame
	for block := range slices.Chunk(samples, blockSize) {
		frames = append(frames, receiver.Process(block)...)
	}
	return append(frames, receiver.Flush()...), receiver.State()
}

func (b bench) hear(tb testing.TB, samples []complex64) []format.Frame {
	tb.Helper()
	frames, _ := b.run(tb, format.Config{SampleRateHz: testRateHz}, samples, 4096)
	return frames
}

func (b bench) hearNear(tb testing.TB, samples []complex64) []format.Frame {
	tb.Helper()
	frames, _ := b.run(tb, format.Config{SampleRateHz: testRateHz, SearchHz: nearSearchHz}, samples, 4096)
	return frames
}

func wantFrames(t *testing.T, frames []format.Frame, want [][]byte) {
	t.Helper()
	if !slices.EqualFunc(frames, want, func(f format.Frame, data []byte) bool { return bytes.Equal(f.Data, data) }) {
		t.Fatalf("got %d frames, which are not the %d sent", len(frames), len(want))
	}
}

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g, want %g ± %g", what, got, want, tolerance)
	}
}

// step moves the carrier from a time on, with no jump in phase.
func step(signal []complex64, seconds, hz float64) {
	rest := signal[int(seconds*testRateHz):]
	dsp.NewMixer(testRateHz, hz).Mix(rest, rest)
}

func silence(signal []complex64, fromSeconds, seconds float64) {
	clear(signal[int(fromSeconds*testRateHz):int((fromSeconds+seconds)*testRateHz)])
}

func TestRecordings(t *testing.T) {
	for _, c := range []struct {
		name        string
		mode        *format.Mode
		seconds, hz float64
	}{
		{"synth_250_r2", Baud250, 3.504, 120},
		{"synth_500_r4", Baud500, 2.752, -255},
		{"synth_250_r2_kiss", Baud250, 3.504, -60},
	} {
		t.Run(c.name, func(t *testing.T) {
			frames := sattest.Decode(t, c.mode, "dslwp/"+c.name+".wav")
			wantFrames(t, frames, sattest.HexLines(t, "dslwp/"+c.name+".frames"))
			wantNear(t, "the start", frames[0].StartSeconds, c.seconds, 0.002)
			wantNear(t, "the frequency", frames[0].FreqHz, c.hz, 1)
			wantNear(t, "C/N0", frames[0].CN0dB, 40, 0.5)
			if packets := slices.Concat(frames[0].Packets, frames[1].Packets); frames[0].Picture == nil &&
				!reflect.DeepEqual(packets, sattest.HexLines(t, "dslwp/"+c.name+".packets")) {
				t.Errorf("the packets are %x", packets)
			}
		})
	}
}

// The two modes share their receiver, and the faster one costs twice as much to search.
func TestImpairments(t *testing.T) { benches[0].checkImpairments(t) }

func TestLongImpairmentsAt500Baud(t *testing.T) { benches[1].checkImpairments(t) }

func (b bench) checkImpairments(t *testing.T) {
	first, second := b.firstMarker(), b.firstMarker()+b.frameSeconds()
	whine := []channel.Carrier{{OffsetHz: 900, LevelDB: 20}}
	for name, c := range map[string]struct {
		config channel.Config
		harm   func([]complex64)
	}{
		"weak":           {config: channel.Config{CN0dB: 23, OffsetHz: -1234}},
		"noiseless":      {config: channel.Config{CN0dB: math.Inf(1), GainDB: -120}},
		"mirrored":       {config: channel.Config{CN0dB: 24, OffsetHz: 700, Mirror: true, DriftHzPerS: 1}},
		"audio":          {config: channel.Config{CN0dB: 24, OffsetHz: 900, Real: true}},
		"drift":          {config: channel.Config{CN0dB: 24, DriftHzPerS: -3.1, ClockPPM: 400}},
		"wander":         {config: channel.Config{CN0dB: 28, WanderHz: 1, LevelWanderDB: 2, ClockPPM: -700}},
		"beside a whine": {config: channel.Config{CN0dB: 26, Carriers: whine}},

		"steps": {channel.Config{CN0dB: 24}, func(x []complex64) { step(x, 7, 15); step(x, 20, -12); step(x, 26, 15) }},

		"strong steps": {channel.Config{CN0dB: 50}, func(x []complex64) { step(x, 7, -15); step(x, 20, 12) }},
		"fade":         {channel.Config{CN0dB: 30}, func(x []complex64) { silence(x, 6, 0.5) }},
		"switched off": {channel.Config{CN0dB: 30}, func(x []complex64) { clear(x[len(x)-testRateHz/6:]) }},
		"no marker 1":  {channel.Config{CN0dB: 25}, func(x []complex64) { silence(x, first, b.marker.Seconds()) }},
		"no marker 2":  {channel.Config{CN0dB: 25}, func(x []complex64) { silence(x, second, b.marker.Seconds()) }},
	} {
		t.Run(name, func(t *testing.T) {
			signal, sent := b.generator.Burst(seeded(1), testRateHz, 2)
			if c.harm != nil {
				c.harm(signal)
			}
			config := format.Config{SampleRateHz: testRateHz, Real: c.config.Real}
			if c.harm != nil {
				config.SearchHz = nearSearchHz
			}
			frames, _ := b.run(t, config, pass(t, c.config, signal), 4096)
			wantFrames(t, frames, sent)
			wantNear(t, "the frequency", frames[0].FreqHz, c.config.OffsetHz+first*c.config.DriftHzPerS, 3)
		})
	}
}

func TestCutCodeword(t *testing.T) { benches[0].checkCutCodeword(t) }

func TestLongCutCodewordAt500Baud(t *testing.T) { benches[1].checkCutCodeword(t) }

// The first codeword is cut by an odd number of symbols, and the second ends with the input.
func (b bench) checkCutCodeword(t *testing.T) {
	_, sent := b.generator.Burst(seeded(2), b.baud, 2)
	first := gmsk.Precode(satgen.DSLWPBits(b.marker, b.code, sent[0]))
	second := gmsk.Precode(satgen.DSLWPBits(b.marker, b.code, sent[1]))
	for _, c := range []struct {
		cn0dB float64
		cut   int
	}{{25, 43}, {45, 43}, {45, 50}} {
		signal := gmsk.Modulate(slices.Concat(fec.Randomiser(100), first[:len(first)-c.cut], second),
			b.baud, testRateHz)
		wantFrames(t, b.hearNear(t, pass(t, channel.Config{CN0dB: c.cn0dB}, signal)), sent)
	}
}

// Some bits are beyond repair when the end of a codeword is lost.
func TestLongLostEndGivesNoWrongFrame(t *testing.T) {
	for _, b := range benches {
		for seed := range uint64(4) {
			signal, sent := b.generator.Burst(seeded(seed), testRateHz, 1)
			clear(signal[len(signal)-int(seed+2)*testRateHz/8:])
			if frames := b.hearNear(t, pass(t, channel.Config{CN0dB: 30, Seed: seed}, signal)); len(frames) > 0 {
				wantFrames(t, frames, sent)
			}
		}
	}
}

func TestTwoRadiosAtOnce(t *testing.T) {
	b := benches[0]
	weak, sentWeak := b.generator.Burst(seeded(3), testRateHz, 1)
	strong, sentStrong := b.generator.Burst(seeded(4), testRateHz, 1)
	step(strong, 0, 1000)
	weak = append(weak, make([]complex64, testRateHz/2)...)
	for i, x := range strong {
		weak[i+testRateHz/2] += 4 * x
	}
	wantFrames(t, b.hear(t, pass(t, channel.Config{CN0dB: 25}, weak)), slices.Concat(sentWeak, sentStrong))
}

func TestInputsAndBlockSizes(t *testing.T) {
	b := benches[1]
	for _, config := range []format.Config{
		{SampleRateHz: 1000},
		{SampleRateHz: 11025, CentreHz: 2000, Real: true},
		{SampleRateHz: 48000, CentreHz: -17000},
		{SampleRateHz: 24000, CentreHz: 9000, SearchHz: 300},
	} {
		signal, sent := b.generator.Burst(seeded(5), config.SampleRateHz, 1)
		samples := pass(t, channel.Config{
			SampleRateHz: config.SampleRateHz, CN0dB: 24, OffsetHz: config.CentreHz + 50, Real: config.Real,
		}, signal)
		samples[5000] = complex(float32(math.NaN()), float32(math.Inf(1)))
		frames, state := b.run(t, config, samples, len(samples))
		wantFrames(t, frames, sent)
		wantNear(t, "C/N0", frames[0].CN0dB, 24, 0.5)
		wantNear(t, "the frequency", state.FreqHz, config.CentreHz+50, 1)
		wantNear(t, "the symbols' power", dsp.MeanPower(state.Symbols), 1+b.baud/dsp.FromDB(24)/2, 0.25)
		if !state.Locked || len(state.Correlation) == 0 {
			t.Errorf("%+v: no lock or no correlation", config)
		}
		if again, _ := b.run(t, config, samples, 77); !reflect.DeepEqual(frames, again) {
			t.Errorf("%+v: the frames depend on the block size", config)
		}
	}
}

func TestLongNothingFromNoiseAfterSilence(t *testing.T) {
	for _, b := range benches {
		samples := make([]complex64, 120*testRateHz)
		channel.NewNoise(1).Add(samples[20*testRateHz:], 1)
		frames, state := b.run(t, format.Config{SampleRateHz: testRateHz}, samples, 4096)
		if len(frames) > 0 || state.Locked {
			t.Errorf("%s: %d frames, locked %t", b.mode.Name, len(frames), state.Locked)
		}
	}
}

func TestSilenceIsNoCodeword(t *testing.T) {
	for _, b := range benches {
		baseband := make([]complex64, samplesPerSymbol*(b.frameSymbols()+2*padSymbols))
		if b.decodeBaseband(baseband, newCodewordDecoder(b.waveform)) != nil {
			t.Errorf("%s: a frame from silence", b.mode.Name)
		}
	}
}

func TestLongThreshold(t *testing.T) {
	for _, b := range benches {
		signal, sent := b.generator.Burst(seeded(6), testRateHz, 20)
		frames := b.hear(t, pass(t, channel.Config{CN0dB: b.mode.ThresholdCN0dB, OffsetHz: 77}, signal))
		if len(frames) < 16 {
			t.Errorf("%s: %d frames of %d", b.mode.Name, len(frames), len(sent))
		}
		for _, frame := range frames {
			if !bytes.Equal(frame.Data, sent[int(frame.Data[2])%len(sent)]) {
				t.Errorf("%s: a wrong frame", b.mode.Name)
			}
		}
	}
}

func BenchmarkReceiver48kHz(tb *testing.B) {
	const rateHz = 48000
	for _, b := range benches {
		signal, _ := b.generator.Burst(seeded(7), rateHz, 4)
		for name, cn0dB := range map[string]float64{"noise": -20, "too weak": 20.5, "weak": 23, "strong": 50} {
			samples := pass(tb, channel.Config{SampleRateHz: rateHz, CN0dB: cn0dB, OffsetHz: 5000}, signal)
			tb.Run(b.mode.Name+"/"+name, func(tb *testing.B) {
				for tb.Loop() {
					b.run(tb, format.Config{SampleRateHz: rateHz}, samples, 4096)
				}
				tb.ReportMetric(float64(tb.N*len(samples))/rateHz/tb.Elapsed().Seconds(), "×realtime")
			})
		}
	}
}
