package apsk_test

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/constellation"
	"github.com/qomodem/qomodem/internal/radio/pcm"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/ldpc"
	"github.com/qomodem/qomodem/pilots"
)

const recordingRateHz, recordingFrames = 8000, 105

// realRecording returns Daniel Estévez's uncoded transmission through QO-100, and
// the labels that each of its frames carries.
func realRecording(t *testing.T) (samples []complex64, pattern []byte) {
	t.Helper()
	raw, err := os.ReadFile(testkit.Recording(t, "apsk/qo100-ota-8ksps.cf32"))
	if err != nil {
		t.Fatal(err)
	}
	if pattern, err = os.ReadFile(testkit.Recording(t, "apsk/pattern.u8")); err != nil {
		t.Fatal(err)
	}
	samples = make([]complex64, len(raw)/8)
	pcm.F32LE.DecodeIQ(samples, raw)
	return samples, pattern
}

// coset makes the known pattern look like a codeword, by flipping the soft bits
// where the two differ, on their way to the decoder and back.
type coset struct {
	constellation.Demapper
	signs []float32
}

func (c *coset) flip(llrs []float32) {
	for i := range llrs {
		llrs[i] *= c.signs[i]
	}
}

func (c *coset) Demap(llrs, priors []float32) {
	priors = slices.Clone(priors)
	c.flip(priors)
	c.Demapper.Demap(llrs, priors)
	c.flip(llrs)
}

func TestRealRecording(t *testing.T) {
	samples, pattern := realRecording(t)
	counter, err := apsk.NewPatternCounter(pattern)
	if err != nil {
		t.Fatal(err)
	}
	code := apsk.DefaultMode().Code()
	encoder, decoder := ldpc.NewEncoder(code), ldpc.NewDecoder(code)
	random := rand.New(rand.NewPCG(1, 2))
	corrected := 0
	for _, r := range receive(t, recordingRateHz, false, samples) {
		counter.Add(r)
		message := make([]byte, encoder.MessageBits())
		for i := range message {
			message[i] = byte(random.IntN(2))
		}
		word, _ := encoder.Encode(message)
		var demapper coset
		for i, bit := range constellation.APSK32.Word(pattern) {
			demapper.signs = append(demapper.signs, 1-2*float32(bit^word[i]))
		}
		demapper.Observe(constellation.APSK32, pilots.AppendData(nil, r.Symbols), dsp.FromDB(-r.MERdB))
		if slices.Equal(decoder.DecodeIteratively(&demapper).Bits, word) {
			corrected++
		}
	}
	got := counter.Result()
	t.Logf("%d frames, BER %.3f %%, MER %.2f dB, %d corrected", got.Frames, 100*got.BER, got.MERdB, corrected)
	if got.Frames != recordingFrames || got.BER > 0.0145 || corrected != recordingFrames {
		t.Error("want 105 frames, BER at most 1.45 %, and all corrected")
	}
}

// Our modulator, given the same labels, must make the waveform that went on the air.
func TestModulatorMatchesTheRealRecording(t *testing.T) {
	samples, pattern := realRecording(t)
	theirs := receive(t, recordingRateHz, false, samples[:2*recordingRateHz])[1]

	modulator, _ := apsk.NewModulator(recordingRateHz)
	var ours []complex64
	for range 3 {
		ours, _ = modulator.AppendPattern(ours, pattern)
	}
	dsp.NewMixer(recordingRateHz, -theirs.FreqHz).Mix(samples, samples)
	reader := dsp.NewInterpolator(dsp.LowPass(recordingRateHz, 1350, 1500))
	ourStart := (114 + pilots.FrameSymbols) / 2570.0
	var a, b []complex64
	var sum complex64
	for i := range 4800 {
		a = append(a, reader.At(ours, ourStart*recordingRateHz+float64(i)))
		b = append(b, reader.At(samples, theirs.StartSeconds*recordingRateHz+float64(i)))
		sum += dsp.MulConj(a[i], b[i]) / 4800
	}
	// Noise 16 dB down allows at most 0.975.
	if match := float64(dsp.Power(sum)) / (dsp.MeanPower(a) * dsp.MeanPower(b)); match < 0.95 {
		t.Errorf("the waveforms share %.3f of their power", match)
	}
}

// The recording is taken apart into its pattern, the wander of its phase and level,
// and all the rest. Our frames then take the pattern's place.
func TestLongFastestModesSurviveTheRealWanderAndNoise(t *testing.T) {
	// The recording's first and last frames give its clock.
	const endSeconds = 2
	samples, _ := realRecording(t)
	first := receive(t, recordingRateHz, false, samples[:endSeconds*recordingRateHz])[0]
	skipped := len(samples) - endSeconds*recordingRateHz
	heard := receive(t, recordingRateHz, false, samples[skipped:])
	last := heard[len(heard)-1]
	last.StartSeconds += float64(skipped) / recordingRateHz
	for _, name := range []string{"64qam-12k", "256qam-13k"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			replayOnTheRealChannel(t, modeNamed(t, name), first, last)
		})
	}
}

func replayOnTheRealChannel(t *testing.T, mode *apsk.Mode, first, last apsk.Reception) {
	t.Helper()
	samples, pattern := realRecording(t)
	dsp.NewMixer(recordingRateHz, -first.FreqHz).Mix(samples, samples)

	// Both of our signals are put on the recording's own symbol clock.
	reader := dsp.NewInterpolator(dsp.LowPass(recordingRateHz, 1400, 4000))
	speed := (recordingFrames - 1) * first.Mode.FrameSeconds() / (last.StartSeconds - first.StartSeconds)
	ourStart := (114/2570.0 + first.Mode.FrameSeconds()) * recordingRateHz
	aligned := func(signal []complex64) []complex64 {
		out := make([]complex64, len(samples))
		for i := range out {
			out[i] = reader.At(signal, ourStart+speed*(float64(i)-first.StartSeconds*recordingRateHz))
		}
		return out
	}
	modulator, _ := apsk.NewModulator(recordingRateHz)
	var theirs []complex64
	for range recordingFrames + 3 {
		theirs, _ = modulator.AppendPattern(theirs, pattern)
	}
	sent := randomFrames(mode, int((recordingFrames+3)*first.Mode.FrameSeconds()/mode.FrameSeconds()), 1)
	theirs, ours := aligned(theirs), aligned(modulate(t, recordingRateHz, 0, sent))

	// The channel's gain is a least-squares fit under a window of 300 symbols.
	const half = 467
	window := make([]float32, 2*half+1)
	for i := range window {
		window[i] = 1 - real(dsp.Phasor(2*math.Pi*float64(i)/float64(len(window)-1)))
	}
	products, powers := make([]complex64, len(samples)+2*half), make([]complex64, len(samples)+2*half)
	for i, x := range theirs {
		products[half+i], powers[half+i] = dsp.MulConj(samples[i], x), dsp.MulConj(x, x)
	}
	products, powers = dsp.Filter(nil, products, window), dsp.Filter(nil, powers, window)
	for i := range samples {
		samples[i] += dsp.Mul(products[i]/powers[i], ours[i]-theirs[i])
	}

	replayed := receive(t, recordingRateHz, false, samples)
	var cn0dB float64
	for _, r := range replayed {
		cn0dB += r.CN0dB / float64(len(replayed))
	}
	// Only the frames that lie wholly within the time of the recording's own count.
	const slack = 1e-6
	ratio := first.Mode.FrameSeconds() / mode.FrameSeconds()
	from, to := int(math.Ceil(ratio-slack)), int((recordingFrames+1)*ratio+slack)
	missing := len(slices.DeleteFunc(lost(t, sent, replayed), func(n int) bool { return n < from || n >= to }))
	t.Logf("%d of %d frames lost, at %.2f dB-Hz", missing, to-from, cn0dB)
	if missing > 1 || math.Abs(cn0dB-50.5) > 0.3 {
		t.Error("want at most 1 lost, at the recording's own level")
	}
}
