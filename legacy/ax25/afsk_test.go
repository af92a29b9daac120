package ax25_test

import (
	"bytes"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/legacy/ax25"
	"github.com/qomodem/qomodem/legacy/format"
)

// afskScene is a sender, and the way from it to a receiver.
type afskScene struct {
	sender satgen.AFSK
	// path needs no rate, power or level. radio is nil for I/Q.
	path  channel.Config
	radio *channel.FMRadio
	// keyed sends each frame as a burst of its own, with no carrier in between.
	keyed bool
	// oneFlag ends each burst with the frame's own closing flag.
	oneFlag bool
}

const afskRateHz = 48000

var (
	flatRadio    = &channel.FMRadio{WidthHz: 12000}
	speakerRadio = &channel.FMRadio{WidthHz: 12000, DeemphasisSeconds: 750e-6}
)

// make returns some frames of 100 bytes, and what the receiver gets.
func (s afskScene) make(tb testing.TB, seed uint64, frames int, ebN0dB float64) (sent [][]byte, in []complex64) {
	tb.Helper()
	random, each := rand.New(rand.NewPCG(seed, 1)), frames
	if s.keyed {
		each = 1
	}
	for range frames / each {
		signal, some := s.sender.Generator("").Burst(random, afskRateHz, each)
		if s.oneFlag {
			signal = signal[:len(signal)-int(8*afskRateHz/s.sender.SymbolRateHz)]
		}
		gap := make([]complex64, afskRateHz/10+random.IntN(afskRateHz/3))
		in, sent = append(append(in, gap...), signal...), append(sent, some...)
	}
	s.path.SampleRateHz, s.path.SignalPower, s.path.Seed = afskRateHz, 1, seed
	s.path.CN0dB = ebN0dB + dsp.DB(s.sender.SymbolRateHz)
	path, err := channel.New(s.path)
	if err != nil {
		tb.Fatal(err)
	}
	in = path.Flush(path.Process(nil, append(in, make([]complex64, afskRateHz/10)...)))
	if s.radio != nil {
		in = s.radio.Audio(in, afskRateHz)
	}
	return sent, in
}

func (s afskScene) config() format.Config {
	return format.Config{SampleRateHz: afskRateHz, Real: s.radio != nil}
}

func receiveAFSK(tb testing.TB, config format.Config, in []complex64, block int) (got []format.Frame) {
	tb.Helper()
	receiver, err := ax25.AFSK1200.NewReceiver(config)
	if err != nil {
		tb.Fatal(err)
	}
	for samples := range slices.Chunk(in, block) {
		got = append(got, receiver.Process(samples)...)
	}
	return append(got, receiver.Flush()...)
}

func sameData(got []format.Frame, want [][]byte) bool {
	return slices.EqualFunc(got, want, func(f format.Frame, data []byte) bool { return bytes.Equal(f.Data, data) })
}

func TestAFSKRecordingsGiveEveryFrameHoweverTheyAreCut(t *testing.T) {
	for _, r := range []struct {
		name, extension  string
		rateHz, centreHz float64
	}{{"ao27", ".wav", 0, 1700}, {"tanusha3_pm", ".wav", 0, 1700}, {"chomptt", ".cu8.gz", 240000, -14700}} {
		in, config := sattest.ReadRaw(t, "packet/"+r.name+r.extension, r.rateHz)
		got := receiveAFSK(t, config, in, len(in))
		if !sameData(got, sattest.HexLines(t, "packet/"+r.name+".frames")) ||
			math.Abs(got[0].FreqHz-r.centreHz) > 200 {
			t.Errorf("%s: %+v", r.name, got)
		}
		if !slices.EqualFunc(got, receiveAFSK(t, config, in, 313), func(a, b format.Frame) bool {
			return a.StartSeconds == b.StartSeconds && a.CN0dB == b.CN0dB
		}) {
			t.Errorf("%s: the cut changed the frames", r.name)
		}
	}
}

func afskSender(baud, lowHz, highHz, lowDeviationHz, highDeviationHz float64) satgen.AFSK {
	return satgen.AFSK{
		SymbolRateHz: baud, TonesHz: [2]float64{lowHz, highHz},
		DeviationsHz: [2]float64{lowDeviationHz, highDeviationHz},
	}
}

// afskSenders span what satellites are known to send, each with a level that is enough for us, and one at
// which Dire Wolf loses some frames.
var afskSenders = []struct {
	name           string
	sender         satgen.AFSK
	ebN0dB, hardDB float64
}{
	{"usual", satgen.Bell202, 18, 18},
	{"phase-modulated", satgen.Bell202PM, 19, 19},
	{"slow", afskSender(1123, 1135, 2265, 3000, 3000), 20, 21},
	{"slow and high", afskSender(1145, 1210, 2410, 3000, 3000), 20, 21},
	{"fast", afskSender(1241, 1200, 2110, 3000, 3000), 18, 18},
	{"wide", afskSender(1200, 1200, 2200, 5000, 5000), 20, 17},
	{"narrow", afskSender(1200, 1200, 2200, 1000, 1000), 24, 19},
	{"weak high tone", afskSender(1200, 1200, 2200, 3000, 1200), 22, 18},
}

func TestLongAFSKBurstsOfEverySenderArrive(t *testing.T) {
	for i, s := range afskSenders {
		for name, scene := range map[string]afskScene{
			"I/Q":           {path: channel.Config{OffsetHz: 9000, DriftHzPerS: -200, Mirror: true}},
			"flat":          {path: channel.Config{OffsetHz: 500}, radio: flatRadio},
			"de-emphasised": {path: channel.Config{OffsetHz: -500}, radio: speakerRadio},
		} {
			scene.sender, scene.keyed = s.sender, true
			sent, in := scene.make(t, uint64(i), 2, s.ebN0dB)
			if got := receiveAFSK(t, scene.config(), in, 4096); !sameData(got, sent) {
				t.Errorf("%s, %s: %d frames", s.name, name, len(got))
			}
		}
	}
}

func TestAFSKStateShowsASignalAndNoNoise(t *testing.T) {
	const centreHz, ebN0dB = -7000, 18
	scene := afskScene{sender: satgen.Bell202, path: channel.Config{OffsetHz: centreHz}}
	_, in := scene.make(t, 1, 3, ebN0dB)
	receiver, err := ax25.AFSK1200.NewReceiver(scene.config())
	if err != nil {
		t.Fatal(err)
	}
	receiver.Process(in)
	s := receiver.State()
	if !s.Locked || math.Abs(s.FreqHz-centreHz) > 150 || math.Abs(s.CN0dB-ebN0dB-dsp.DB(1200)) > 1 ||
		len(s.Symbols) < 100 {
		t.Errorf("locked %v at %.0f Hz, %.1f dB-Hz, with %d symbols", s.Locked, s.FreqHz, s.CN0dB, len(s.Symbols))
	}
	noise := channel.NewNoise(1)
	for second := range 6 {
		block := make([]complex64, afskRateHz)
		noise.Add(block, 1)
		receiver.Process(block)
		if second > 1 && receiver.State().Locked {
			t.Errorf("locked to noise after %d s", second)
		}
	}
}

var afskNoiseSeconds = flag.Int("afsk-noise-seconds", 10, "length of each noise that AFSK is given as audio")

// The test that all modes share gives them I/Q.
func TestAFSKGivesNoFrameFromAnOpenSquelch(t *testing.T) {
	const rateHz, blockSeconds = 16000, 10
	for i, radio := range []*channel.FMRadio{flatRadio, speakerRadio} {
		receiver, err := ax25.AFSK1200.NewReceiver(format.Config{SampleRateHz: rateHz, Real: true})
		if err != nil {
			t.Fatal(err)
		}
		noise, block := channel.NewNoise(uint64(i)), make([]complex64, blockSeconds*rateHz)
		for second := 0; second < *afskNoiseSeconds; second += blockSeconds {
			clear(block)
			noise.Add(block, 1)
			if got := receiver.Process(radio.Audio(block, rateHz)); len(got) > 0 {
				t.Errorf("%+v gave %+v", radio, got)
			}
		}
	}
}

func BenchmarkAFSK(b *testing.B) {
	for name, radio := range map[string]*channel.FMRadio{"iq": nil, "audio": flatRadio} {
		for level, ebN0dB := range map[string]float64{"signal": 20, "weak": 12.5, "noise": -30} {
			b.Run(name+"/"+level, func(b *testing.B) {
				scene := afskScene{sender: satgen.Bell202, radio: radio}
				_, in := scene.make(b, 1, 10, ebN0dB)
				for b.Loop() {
					receiveAFSK(b, scene.config(), in, 4096)
				}
				b.ReportMetric(float64(b.N*len(in))/afskRateHz/b.Elapsed().Seconds(), "x-real-time")
			})
		}
	}
}
