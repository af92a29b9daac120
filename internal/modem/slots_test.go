package modem_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/ft8"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim/satgen"
)

func TestLongAnyFindsWeakFT8AndFT4OnDialsOfTheirOwn(t *testing.T) {
	config, random := modem.Config{SampleRateHz: 24000}, rand.New(rand.NewPCG(1, 2))
	samples := noise(config, random, 18)
	density := dsp.MeanPower(samples) / config.SampleRateHz
	want := map[string]string{}
	for _, s := range []struct {
		mode                   string
		protocol               *ft8.Protocol
		freqHz, seconds, snrDB float64
	}{
		{"ft8", ft8.FT8, -7300, 1, -15},
		{"ft8", ft8.FT8, -6600, 1.4, -20}, // It is heard because its neighbour is seen.
		{"ft8", ft8.FT8, 9000, 3, 10},
		{"ft4", ft8.FT4, 2500, 6, -11},
	} {
		payload := satgen.FT8Payload(random)
		wave := s.protocol.Signal(s.protocol.Tones(payload), config.SampleRateHz)
		dsp.NewMixer(config.SampleRateHz, s.freqHz).Mix(wave, wave)
		amplitude := float32(math.Sqrt(density * 2500 * dsp.FromDB(s.snrDB)))
		for i, v := range wave {
			samples[int(s.seconds*config.SampleRateHz)+i] += dsp.Scale(v, amplitude)
		}
		want[string(payload[:])] = s.mode
	}
	for _, r := range receive(t, modem.Any(), config, samples, 4096) {
		if want[string(r.Payload)] != r.Mode.Name {
			t.Errorf("%s at %.0f Hz was not sent, or has come twice", r.Mode.Name, r.FreqHz)
		}
		delete(want, string(r.Payload))
	}
	if len(want) > 0 {
		t.Errorf("%q did not come", want)
	}
}
