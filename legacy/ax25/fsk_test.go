package ax25

import (
	"bytes"
	"flag"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/hdlc"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/radio/radiotest"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/legacy/format"
)

func receiveFSKFile(t *testing.T, mode *format.Mode, path string, rateHz float64) []format.Frame {
	t.Helper()
	source, err := file.Open(path, file.Options{RateHz: rateHz})
	if err != nil {
		t.Fatal(err)
	}
	receiver, err := mode.NewReceiver(format.Config{SampleRateHz: source.Format().RateHz, Real: source.Format().Real})
	if err != nil {
		t.Fatal(err)
	}
	got := append(receiver.Process(radiotest.ReadAll(t, source)), receiver.Flush()...)
	if err := source.Close(); err != nil {
		t.Error(err)
	}
	return got
}

func TestFSKRecordings(t *testing.T) {
	for name, want := range map[string]struct {
		mode             *format.Mode
		rateHz, centreHz float64
		// more is how many frames follow those that other programs find.
		more int
	}{
		"aalto1.wav": {mode: FSK9600}, "az02.wav": {mode: FSK9600}, "ops_sat.wav": {mode: FSK9600},
		"us01.wav": {mode: FSK9600}, "tigrisat.wav": {mode: FSK9600}, "quetzal1.wav": {mode: FSK4800},
		"upmsat_2.wav": {mode: FSK1200}, "swampsat2.cu8.gz": {FSK9600, 240000, -19719, 0},
		"strand1.cu8.gz": {FSK9600, 240000, -13730, 0}, "delfipq.cf32.gz": {FSK1200, 48000, -4971, 2},
	} {
		got := receiveFSKFile(t, want.mode, testkit.Recording(t, "packet/"+name), want.rateHz)
		stem, _, _ := strings.Cut(name, ".")
		frames := sattest.HexLines(t, "packet/"+stem+".frames")
		if len(got) < len(frames) || len(got) > len(frames)+want.more {
			t.Errorf("%s: %d frames, want %d", name, len(got), len(frames))
			continue
		}
		for _, further := range got[len(frames):] {
			if further.Summary != got[0].Summary {
				t.Errorf("%s: a further frame from %q", name, further.Summary)
			}
		}
		for i, data := range frames {
			if !bytes.Equal(got[i].Data, data) || math.Abs(got[i].FreqHz-want.centreHz) > 0.05*want.mode.SymbolRateHz {
				t.Errorf("%s: got %x at %.0f Hz", name, got[i].Data, got[i].FreqHz)
			}
		}
	}
}

func TestFSKScenes(t *testing.T) { checkFSKScenes(t, true) }

func TestLongFSKScenes(t *testing.T) { checkFSKScenes(t, false) }

func checkFSKScenes(t *testing.T, quick bool) {
	for _, scene := range fskScenes {
		if scene.quick != quick {
			continue
		}
		t.Run(scene.name, func(t *testing.T) {
			input, sent := scene.make(t, 10**scale)
			got := scene.hear(t, input, sent)
			t.Logf("%v: %+v", scene, got)
			if 10*got.right < 9*got.sent || got.wrong > 0 {
				t.Fail()
			}
		})
	}
}

var fskWrong = flag.Int("fsk-wrong", 0, "frames for each count of wrong FSK frames")

func TestFSKRepairsAreSeldomWrong(t *testing.T) {
	if *fskWrong == 0 {
		t.Skip("needs -fsk-wrong")
	}
	const batch = 200
	for _, scene := range []fskScene{
		{name: "I/Q", ebN0dB: 6.75},
		{name: "flat audio", ebN0dB: 7.25, radio: flatRadio},
		{name: "audio with clicks", ebN0dB: 10, deviationHz: 4800, radio: channel.FMRadio{WidthHz: 20000}},
	} {
		var sum tally
		for ; sum.sent < *fskWrong; scene.path.Seed++ {
			input, sent := scene.make(t, batch)
			got := scene.hear(t, input, sent)
			sum = tally{sum.sent + got.sent, sum.right + got.right, sum.repaired + got.repaired, sum.wrong + got.wrong}
		}
		bound := hdlc.MaxRisk * float64(sum.right)
		t.Logf("%v: %+v", scene, sum)
		if float64(sum.wrong) > bound+2*math.Sqrt(bound) {
			t.Fail()
		}
	}
}

func TestAShortFrameNeedsAFlawlessSignal(t *testing.T) {
	random, sent := rand.New(rand.NewPCG(1, 1)), [][]byte{[]byte("0123456789")}
	soft := sattest.Soft(random, satgen.BPSK(satgen.G3RUH(satgen.HDLC(sent, 8, 4))), 15, false)
	if found := sattest.Deframe(random, newFSKDeframer(1), soft); !same(found, sent) {
		t.Errorf("a clean signal gave %+v", found)
	}
	if found := sattest.Deframe(random, hdlc.NewDeframer(1, false, hdlc.G3RUH), soft); len(found) > 0 {
		t.Errorf("BPSK gave %+v", found)
	}
	soft[100] = complex(float32(math.Copysign(3, float64(real(soft[100])))), 0)
	if found := sattest.Deframe(random, newFSKDeframer(1), soft); len(found) > 0 {
		t.Errorf("a signal with an unreliable symbol gave %+v", found)
	}
}

func TestFSKDoesNotDependOnBlocksOrLevel(t *testing.T) {
	for _, scene := range []fskScene{{ebN0dB: 12, keyedFlags: 4}, {ebN0dB: 14, keyedFlags: 4, radio: flatRadio}} {
		input, sent := scene.make(t, 3)
		whole, cut := scene.receiver(t), scene.receiver(t)
		want := append(whole.Process(input), whole.Flush()...)
		var got []format.Frame
		for block := range slices.Chunk(input, 37) {
			got = append(got, cut.Process(block)...)
		}
		got = append(got, cut.Flush()...)
		if len(got) != len(sent) || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
		for _, gain := range []complex64{-1e-8, 1e8} {
			scaled := slices.Concat(make([]complex64, 9000), input)
			for i := range scaled {
				scaled[i] *= gain
			}
			if got := scene.hear(t, scaled, sent); got.right != len(sent) {
				t.Errorf("at a gain of %g: %+v", gain, got)
			}
		}
	}
}

// legacy's own test of noise gives every mode I/Q. A scale of 1800 makes this an hour.
func TestFSKFindsNoFrameInARadiosNoise(t *testing.T) {
	const rateHz = 48000
	for _, mode := range []*format.Mode{FSK1200, FSK2400, FSK4800, FSK9600, FSK19200} {
		t.Run(mode.Name, func(t *testing.T) {
			receiver, noise := fskScene{mode: mode, radio: flatRadio}.receiver(t), channel.NewNoise(1)
			for second := range 2 * *scale {
				block := make([]complex64, rateHz)
				noise.Add(block, 1)
				radio := []channel.FMRadio{flatRadio, voiceRadio}[second / *scale]
				if frames := receiver.Process(radio.Audio(block, rateHz)); len(frames) > 0 {
					t.Fatalf("got %+v", frames[0])
				}
			}
		})
	}
}

func TestFSKState(t *testing.T) {
	scene := fskScene{ebN0dB: 12, path: channel.Config{OffsetHz: 7000}}
	input, _ := scene.make(t, 4)
	receiver := scene.receiver(t)
	receiver.Process(input)
	if s := receiver.State(); !s.Locked || math.Abs(s.FreqHz-7000) > 20 || len(s.Symbols) < 500 ||
		math.Abs(s.CN0dB-scene.filled().path.CN0dB) > 1 {
		t.Errorf("locked %v at %.0f Hz and %.1f dB-Hz, with %d symbols", s.Locked, s.FreqHz, s.CN0dB, len(s.Symbols))
	}
	for _, radio := range []channel.FMRadio{{}, flatRadio, voiceRadio} {
		noise := fskScene{ebN0dB: -40, radio: radio}
		input, _ := noise.make(t, 10)
		receiver := noise.receiver(t)
		for block := range slices.Chunk(input, 3000) {
			receiver.Process(block)
			if receiver.State().Locked {
				t.Fatalf("locked on noise through %+v", radio)
			}
		}
	}
}

// BenchmarkFSK is of 9600 baud at 48 kHz.
func BenchmarkFSK(b *testing.B) {
	for _, scene := range []fskScene{
		{name: "iq-clean", ebN0dB: 25},
		{name: "iq", ebN0dB: 12},
		{name: "iq-weak", ebN0dB: 6},
		{name: "iq-noise", ebN0dB: -40},
		{name: "audio-clean", ebN0dB: 25, radio: flatRadio},
		{name: "audio-bursts", ebN0dB: 25, radio: flatRadio, keyedFlags: 8},
		{name: "audio", ebN0dB: 14, radio: flatRadio},
		{name: "audio-weak", ebN0dB: 7, radio: flatRadio},
		{name: "audio-noise", ebN0dB: -40, radio: flatRadio},
	} {
		b.Run(scene.name, func(b *testing.B) {
			input, _ := scene.make(b, 20)
			receiver := scene.receiver(b)
			for b.Loop() {
				receiver.Process(input)
			}
			b.ReportMetric(float64(b.N*len(input))/48000/b.Elapsed().Seconds(), "x-real-time")
		})
	}
}
