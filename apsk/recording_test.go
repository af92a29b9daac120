package apsk_test

import (
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/constellation"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio/pcm"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/ldpc"
	"github.com/qomodem/qomodem/pilots"
)

const recordingRateHz = 8000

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
	if got.Frames != 105 || got.BER > 0.0145 || corrected != 105 {
		t.Error("want 105 frames, BER at most 1.45 %, and all corrected")
	}
}

// Our modulator, given the same labels, must make the waveform that went on the air.
func TestModulatorMatchesTheRealRecording(t *testing.T) {
	samples, pattern := realRecording(t)
	theirs := receive(t, recordingRateHz, false, samples[:3*recordingRateHz])[1]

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
