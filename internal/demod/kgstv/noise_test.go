package kgstv

import (
	"bytes"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/legacy/format"
)

var (
	blocks       = flag.Int("blocks", 0, "blocks at each level of a sweep about each threshold; 0 runs no sweep")
	only         = flag.String("only", "", "measure only the recordings with this in their names")
	noiseSeconds = flag.Int("noise-seconds", 120, "seconds of noise that must give no frame")
)

// thresholds have each form's outside recording, and where it must give 90 % of the blocks.
var thresholds = []struct {
	recording string
	form      Form
	cn0dB     float64
}{
	{"msk", Form{}, 37},
	{"msk_conv", Form{Coded: true}, 31},
	{"fsk4", Form{FourLevel: true}, 45},
	{"fsk4_conv", Form{Coded: true, FourLevel: true}, 35.5},
}

// withNoise adds white noise against a signal's power. Real noise of variance v spreads over half the sample rate,
// and complex noise of 2v over all of it, so N0 is 2v over the rate in both.
func withNoise(random *rand.Rand, signal []complex64, c format.Config, power, cn0dB float64) []complex64 {
	sigma := math.Sqrt(power / dsp.FromDB(cn0dB) * c.SampleRateHz / 2)
	noisy := slices.Clone(signal)
	for i := range noisy {
		noisy[i] += complex(float32(sigma*random.NormFloat64()), 0)
		if !c.Real {
			noisy[i] += complex(0, float32(sigma*random.NormFloat64()))
		}
	}
	return noisy
}

// middlePower leaves out the silence at a transmission's ends.
func middlePower(signal []complex64) float64 {
	return dsp.MeanPower(signal[len(signal)/4 : len(signal)*3/4])
}

type tally struct {
	sent, right, wrong int
	cn0Sum             float64
}

// add counts the blocks that came, and the frames of any kind that were never sent.
func (s *tally) add(sent []Frame, heard []Reception) {
	awaited := map[string]bool{}
	for _, f := range sent {
		if awaited[string(f.Bytes())] = f.Command == Block; f.Command == Block {
			s.sent++
		}
	}
	for _, h := range heard {
		switch block, known := awaited[string(h.Bytes())]; {
		case h.Decoded && !known:
			s.wrong++
		case h.Decoded && block:
			s.right, s.cn0Sum, awaited[string(h.Bytes())] = s.right+1, s.cn0Sum+h.CN0dB, false
		}
	}
}

func (s *tally) share() float64 { return float64(s.right) / float64(s.sent) }

func measure(
	t *testing.T, what string, signal []complex64, c format.Config, sent []Frame, cn0dB float64, least int,
) tally {
	t.Helper()
	random := rand.New(rand.NewPCG(1, math.Float64bits(cn0dB)))
	c.SearchHz = 200
	var s tally
	for s.sent < least {
		s.add(sent, receive(t, c, withNoise(random, signal, c, middlePower(signal), cn0dB), 4096))
	}
	t.Logf("%s at %.1f dB-Hz: %.1f %% of %d blocks, %d wrong, read as %.2f dB-Hz",
		what, cn0dB, 100*s.share(), s.sent, s.wrong, s.cn0Sum/float64(s.right))
	return s
}

// inForm returns the frames of the shared test picture.
func inForm(tb testing.TB, form Form) []Frame {
	tb.Helper()
	frames := sharedFrames(tb, "msk")
	for i := range frames {
		frames[i].Form = form
	}
	return frames
}

func TestLongThresholds(t *testing.T) {
	for _, row := range thresholds {
		if !strings.Contains(row.recording, *only) {
			continue
		}
		theirs, audio := sattest.Read(t, "kg-stv/"+row.recording+".wav")
		audio.CentreHz = 1500
		picture := inForm(t, row.form)
		if *blocks == 0 {
			picture = picture[120:220]
		}
		ours := modulate(t, channelConfig.SampleRateHz, picture)
		for i, overDB := range []float64{0, -0.5, -1, -1.5} {
			if i > 0 && *blocks == 0 {
				break
			}
			cn0dB, least := row.cn0dB+overDB, max(*blocks, 80)
			for _, s := range []tally{
				measure(t, row.recording+".wav", theirs, audio, sharedFrames(t, row.recording), cn0dB, least),
				measure(t, row.recording+", our signal", ours, channelConfig, picture, cn0dB, least),
			} {
				misreadDB := math.Abs(s.cn0Sum/float64(s.right) - cn0dB)
				if i == 0 && (s.share() < 0.9 || s.wrong > s.sent/1000 || misreadDB > 0.5) {
					t.Errorf("%s misses its threshold, or misreads its C/N0", row.recording)
				}
			}
		}
	}
}

// The density is measured in the spectrum, apart from the formula that set it.
func TestNoiseIsCalibrated(t *testing.T) {
	const size, cn0dB = 256, 40
	for _, c := range []format.Config{{SampleRateHz: 8000, Real: true}, channelConfig} {
		noise := withNoise(rand.New(rand.NewPCG(1, 2)), make([]complex64, 200*size), c, 1, cn0dB)
		fft, power := dsp.NewFFT(size), 0.0
		for block := range slices.Chunk(noise, size) {
			fft.Forward(block)
			power += dsp.MeanPower(block[20:80]) / 200
		}
		density := power / size / c.SampleRateHz
		if c.Real {
			density *= 2 // The negative frequencies have as much again.
		}
		if got := -dsp.DB(density); math.Abs(got-cn0dB) > 0.1 {
			t.Errorf("audio %v: %.2f dB-Hz", c.Real, got)
		}
	}
}

func TestLongNoiseGivesNoFrame(t *testing.T) {
	c, random := format.Config{SampleRateHz: 8000, Real: true}, rand.New(rand.NewPCG(3, 4))
	r, err := NewReceiver(c)
	if err != nil {
		t.Fatal(err)
	}
	for second := range *noiseSeconds {
		if heard := r.Process(withNoise(random, make([]complex64, 8000), c, 1, 40)); heard != nil {
			t.Errorf("after %d s: %+v", second, heard[0].Frame)
		}
	}
}

func BenchmarkReceiver(b *testing.B) {
	random := rand.New(rand.NewPCG(5, 6))
	run := func(name string, c format.Config, signal []complex64, cn0dB float64) {
		noisy := withNoise(random, signal, c, 1, cn0dB)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				receive(b, c, noisy, 1024)
			}
			b.ReportMetric(1000*b.Elapsed().Seconds()/float64(b.N)*c.SampleRateHz/float64(len(noisy)), "ms/s")
		})
	}
	run("noise", channelConfig, make([]complex64, 80000), 40)
	run("noise, all of audio", format.Config{SampleRateHz: 8000, Real: true}, make([]complex64, 80000), 40)
	run("noise, all of 48 kS", format.Config{SampleRateHz: 48000}, make([]complex64, 240000), 40)
	for _, row := range thresholds {
		signal := modulate(b, channelConfig.SampleRateHz, randomBlocks(random, row.form, 30))
		run(row.recording+", strong", channelConfig, signal, 50)
		run(row.recording+", at threshold", channelConfig, signal, row.cn0dB-1)
	}
}

func FuzzReceiver(f *testing.F) {
	f.Add(Frame{Command: Call, Bits: 40, Data: []byte("DL4CQ")}.Bytes(), []byte{0x7f, 0x80, 3}, uint16(900))
	f.Add(Frame{Form: Form{true, true}, Bits: 3, Data: []byte{0xa0}}.Bytes(),
		bytes.Repeat([]byte{0xff}, 64), uint16(1300))
	f.Fuzz(func(t *testing.T, payload, damage []byte, at uint16) {
		frame, err := Parse(payload)
		if err != nil || frame.check() != nil {
			frame = Frame{Command: End}
		}
		signal := modulate(t, channelConfig.SampleRateHz, []Frame{frame})
		for i, b := range damage {
			signal[(int(at)+i)%len(signal)] = complex(math.Float32frombits(uint32(b)<<24|0xc00000), float32(int8(b)))
		}
		for _, h := range receive(t, channelConfig, signal, 1+int(at)) {
			sum := h.CN0dB + h.FreqHz + h.StartSeconds + h.ClockPPM + dsp.MeanPower(h.Points)
			if _, err := Parse(h.Bytes()); h.Decoded && err != nil || math.IsNaN(sum) || math.IsInf(sum, 0) {
				t.Errorf("%+v: %v", h, err)
			}
		}
	})
}
