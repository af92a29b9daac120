package fsk_test

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/fsk"
	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/satellite/framing"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/legacy/format"
)

type arrival int

const (
	asIQ arrival = iota
	asSSB
	asFM
	// asHiss is a strong signal's FM audio, with white noise added to that.
	asHiss
)

// scene is some bursts of a frame each. Its zero value is I/Q of GMSK at 9600 baud and 48 kHz.
type scene struct {
	framing                              string
	arrival                              arrival
	baud, rateHz, index, esN0dB, offTune float64
	rateError                            float64
	// bare leaves out the preamble, which is so many symbols.
	bursts, bare int
}

// hear returns how many frames came through.
func (s scene) hear(t *testing.T) (right int) {
	t.Helper()
	baud, rateHz, index := cmp.Or(s.baud, 9600), cmp.Or(s.rateHz, 48000), cmp.Or(s.index, 0.5)
	random, form := rand.New(rand.NewPCG(1, 2)), satgen.Forms(s.framing)[0]
	transmitter := satgen.FSK{Baud: baud * (1 + s.rateError), DeviationHz: index * baud / 2, BT: 0.5}
	var input []complex64
	var sent [][]byte
	for range s.bursts {
		levels, frames := form.Burst(random, 1)
		pause := make([]complex64, int((300+700*random.Float64())*rateHz/baud))
		input, sent = slices.Concat(input, pause, transmitter.Signal(levels[s.bare:], rateHz)), append(sent, frames...)
	}
	input = append(input, make([]complex64, int(100*rateHz/baud))...)
	dsp.NewMixer(rateHz, s.offTune*baud).Mix(input, input)
	noise, radio := rateHz/baud/dsp.FromDB(s.esN0dB), channel.FMRadio{WidthHz: max(0.75+index, 1.25) * baud}
	if s.arrival == asSSB {
		noise /= 2
	}
	if s.arrival == asHiss {
		level := index * baud / rateHz
		channel.NewNoise(2).Add(input, 1e-3)
		input, noise = radio.Audio(input, rateHz), noise*level*level
	}
	channel.NewNoise(1).Add(input, noise)
	if s.arrival == asFM {
		input = radio.Audio(input, rateHz)
	}
	for i := 0; s.arrival != asIQ && i < len(input); i++ {
		input[i] = complex(real(input[i]), 0)
	}

	f, err := framing.Parse(s.framing, form.Options...)
	if err != nil {
		t.Fatal(err)
	}
	receiver, err := fsk.NewReceiver(
		fsk.Waveform{
			SymbolRateHz: baud, MaxDeviationHz: max(0.625, 0.6*index) * baud, Coded: f.Correction() > framing.Checksum,
		},
		format.Config{SampleRateHz: rateHz, Real: s.arrival != asIQ},
		func(riskShare float64) psk.Deframer {
			return framing.NewDeframer([]framing.Framing{f}, riskShare)
		})
	if err != nil {
		t.Fatal(err)
	}
	for _, frame := range append(receiver.Process(input), receiver.Flush()...) {
		i := slices.IndexFunc(sent, func(data []byte) bool { return bytes.Equal(data, frame.Data) })
		if i < 0 {
			t.Fatalf("a wrong frame, or one twice: %x", frame.Data)
		}
		sent, right = sent[i+1:], right+1
	}
	return right
}

func checkScenes(t *testing.T, scenes map[string]scene) {
	for name, s := range scenes {
		t.Run(name, func(t *testing.T) {
			if right := s.hear(t); right != s.bursts {
				t.Errorf("%d frames of %d", right, s.bursts)
			}
		})
	}
}

func TestAnyRateAndDeviation(t *testing.T) {
	checkScenes(t, map[string]scene{
		"200 baud":         {framing: "ax25", baud: 200, rateHz: 8000, esN0dB: 12, bursts: 1},
		"100,000 baud":     {framing: "ax25", baud: 100e3, rateHz: 250e3, esN0dB: 12, bursts: 2},
		"2.5 samples":      {framing: "ax25", arrival: asFM, baud: 19200, rateError: 0.024, esN0dB: 13, bursts: 2},
		"index 0.25":       {framing: "ax25", index: 0.25, esN0dB: 18, bursts: 2},
		"index 0.25, FM":   {framing: "ax25", arrival: asFM, index: 0.25, esN0dB: 18, bursts: 2},
		"index 2":          {framing: "ax25", baud: 4800, index: 2, esN0dB: 13, bursts: 2},
		"index 2, FM":      {framing: "ax25", arrival: asFM, baud: 4800, index: 2, esN0dB: 17, bursts: 2},
		"no preamble":      {framing: "usp", bare: 32, rateError: -0.024, esN0dB: 12, bursts: 2},
		"one brief burst":  {framing: "geoscan", arrival: asFM, esN0dB: 14, bursts: 1},
		"tones in the SSB": {framing: "ax25", arrival: asSSB, offTune: 1.25, esN0dB: 14, bursts: 2},
	})
}

// At these levels the eye is about as open as that of noise, and one slipped symbol loses a frame.
func TestACodeGetsSymbolsFromANearlyShutEye(t *testing.T) {
	checkScenes(t, map[string]scene{
		"I/Q":          {framing: "usp", esN0dB: 4.5, offTune: 0.53, rateError: 0.01, bursts: 3},
		"FM":           {framing: "usp", arrival: asFM, esN0dB: 5, bursts: 2},
		"hiss":         {framing: "usp", arrival: asHiss, esN0dB: 3, bursts: 3},
		"Reed-Solomon": {framing: "ax100-asm", esN0dB: 5.5, bursts: 3},
	})
}

func TestAGoodSignalNeedsOneDeframer(t *testing.T) {
	const rateHz, baud = 48000, 9600
	random := rand.New(rand.NewPCG(1, 2))
	levels := make([]byte, 8000)
	for i := range levels {
		levels[i] = byte(random.IntN(2))
	}
	// One of a lower rate is of no use to any detector.
	for _, sentBaud := range []float64{baud, baud / 4} {
		signal := satgen.FSK{Baud: sentBaud, DeviationHz: baud / 4, BT: 0.5}.Signal(levels, rateHz)[:40000]
		channel.NewNoise(1).Add(signal, 0.02)
		audio := channel.FMRadio{WidthHz: 12000}.Audio(signal, rateHz)
		clear(audio[20000:][:32*rateHz/baud]) // A modem may fall silent between frames.
		for isAudio, input := range map[bool][]complex64{false: signal, true: audio} {
			var deframers int
			receiver, err := fsk.NewReceiver(fsk.Waveform{SymbolRateHz: baud, MaxDeviationHz: 6000},
				format.Config{SampleRateHz: rateHz, Real: isAudio}, func(riskShare float64) psk.Deframer {
					deframers++
					return framing.NewDeframer(nil, riskShare)
				})
			if err != nil {
				t.Fatal(err)
			}
			receiver.Process(input)
			if deframers != 1 {
				t.Errorf("%g baud, audio %v: %d deframers", sentBaud, isAudio, deframers)
			}
		}
	}
}
