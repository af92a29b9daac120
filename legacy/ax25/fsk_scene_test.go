package ax25

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/hdlc"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/legacy/format"
)

// fskScene is a way for FSK to arrive. Its zero value is I/Q of GMSK at 9600 baud, scrambled, with a steady carrier.
type fskScene struct {
	name   string
	mode   *format.Mode
	ebN0dB float64
	// deviationHz and bt describe the transmitter, and line is its line code.
	deviationHz, bt float64
	line            func([]byte) []byte
	// keyedFlags, unless 0, makes each frame a burst of its own, with so many flags before it. The
	// scrambler runs for runInBits before those.
	keyedFlags, runInBits, frameBytes int
	path                              channel.Config
	// radio, unless it has no width, makes audio, which may then be high-passed, and have white noise added at
	// hissDB under a level of one deviation.
	radio              channel.FMRadio
	highPassHz, hissDB float64
	// text makes the frames printable, as they must be for Dire Wolf to repair them.
	text bool
	// quick marks the scenes that stand for the others in the short tests.
	quick bool
}

func (s fskScene) filled() fskScene {
	s.mode = cmp.Or(s.mode, FSK9600)
	s.deviationHz, s.bt = cmp.Or(s.deviationHz, s.mode.SymbolRateHz/4), cmp.Or(s.bt, 0.5)
	s.frameBytes = cmp.Or(s.frameBytes, 100)
	s.path.SampleRateHz = cmp.Or(s.path.SampleRateHz, 48000)
	s.path.SignalPower, s.path.CN0dB = 1, s.ebN0dB+dsp.DB(s.mode.SymbolRateHz)
	if s.line == nil {
		s.line = satgen.G3RUH
	}
	return s
}

func (s fskScene) String() string { return fmt.Sprintf("%s at %g dB", s.name, s.ebN0dB) }

// make returns the receiver's input, and the frames in it.
func (s fskScene) make(tb testing.TB, frames int) (input []complex64, sent [][]byte) {
	tb.Helper()
	s = s.filled()
	random, rateHz := rand.New(rand.NewPCG(s.path.Seed, 1)), s.path.SampleRateHz
	for range frames {
		frame := satgen.AX25Frame(random, max(s.frameBytes, 32))
		for i := 16; s.text && i < len(frame); i++ {
			frame[i] = ' ' + frame[i]%95
		}
		if s.frameBytes < hdlc.MinFrameBytes {
			frame = frame[32-s.frameBytes:]
		}
		sent = append(sent, frame[:s.frameBytes])
	}
	transmitter := satgen.FSK{Baud: s.mode.SymbolRateHz, DeviationHz: s.deviationHz, BT: s.bt}
	if s.keyedFlags == 0 {
		input = transmitter.Signal(s.line(satgen.HDLC(sent, 32, 8)), rateHz)
	}
	for i := 0; s.keyedFlags > 0 && i < frames; i++ {
		gap := make([]complex64, int((100+400*random.Float64())*rateHz/s.mode.SymbolRateHz))
		bits := append(make([]byte, s.runInBits), satgen.HDLC(sent[i:i+1], s.keyedFlags, 2)...)
		input = append(append(input, gap...), transmitter.Signal(s.line(bits), rateHz)...)
	}
	path, err := channel.New(s.path)
	if err != nil {
		tb.Fatal(err)
	}
	input = path.Flush(path.Process(nil, append(input, make([]complex64, 500)...)))
	if s.radio.WidthHz == 0 {
		return input, sent
	}
	input = s.radio.Audio(input, rateHz)
	var bass float64
	for i, x := range input {
		level := float64(real(x))
		bass += (level - bass) * (1 - math.Exp(-2*math.Pi*s.highPassHz/rateHz))
		if s.hissDB != 0 {
			level += random.NormFloat64() * math.Sqrt(dsp.FromDB(-s.hissDB)) * 2 * s.deviationHz / rateHz
		}
		input[i] = complex(float32(level-bass), 0)
	}
	return input, sent
}

func (s fskScene) receiver(tb testing.TB) format.Receiver {
	tb.Helper()
	s = s.filled()
	receiver, err := s.mode.NewReceiver(format.Config{SampleRateHz: s.path.SampleRateHz, Real: s.radio.WidthHz != 0})
	if err != nil {
		tb.Fatal(err)
	}
	return receiver
}

// hear counts what the receiver makes of an input. A second copy of a frame is a wrong one.
func (s fskScene) hear(tb testing.TB, input []complex64, sent [][]byte) tally {
	tb.Helper()
	receiver, count := s.receiver(tb), tally{sent: len(sent)}
	sent = slices.Clone(sent)
	for _, frame := range append(receiver.Process(input), receiver.Flush()...) {
		i := slices.IndexFunc(sent, func(data []byte) bool { return bytes.Equal(data, frame.Data) })
		if i < 0 {
			count.wrong++
			continue
		}
		sent[i], count.right = nil, count.right+1
		if frame.Repaired {
			count.repaired++
		}
	}
	return count
}

var (
	flatRadio  = channel.FMRadio{WidthHz: 12000}
	voiceRadio = channel.FMRadio{WidthHz: 12000, DeemphasisSeconds: 750e-6}
)

// fskScenes each give nine frames in ten or more.
var fskScenes = []fskScene{
	{name: "2000 Hz", ebN0dB: 11, deviationHz: 2000},
	{name: "2160 Hz", ebN0dB: 9.5, deviationHz: 2160},
	{name: "3400 Hz", ebN0dB: 9.5, deviationHz: 3400},
	{name: "4800 Hz", ebN0dB: 9.5, deviationHz: 4800},
	{name: "5400 Hz", ebN0dB: 9.5, deviationHz: 5400},
	{name: "BT 0.3", quick: true, ebN0dB: 13, bt: 0.3},
	{name: "unshaped", ebN0dB: 9.5, bt: 5, deviationHz: 3000},
	{name: "off tune", ebN0dB: 9.5, path: channel.Config{OffsetHz: -11000, DriftHzPerS: 200, ClockPPM: -20000}},
	{name: "phase noise", ebN0dB: 11, path: channel.Config{LinewidthHz: 30}},
	{name: "bursts", ebN0dB: 9.5, keyedFlags: 8},
	{
		name: "bursts, off tune", quick: true, ebN0dB: 9.5, keyedFlags: 8, deviationHz: 2700,
		path: channel.Config{OffsetHz: 8000, DriftHzPerS: -150, ClockPPM: 11250},
	},
	{name: "one flag", ebN0dB: 11, keyedFlags: 1, runInBits: 18},
	{name: "two flags", ebN0dB: 11, keyedFlags: 2},
	{name: "one flag, unscrambled", quick: true, ebN0dB: 11, keyedFlags: 1, line: satgen.NRZI},
	{name: "long flags, unscrambled", ebN0dB: 9.5, keyedFlags: 100, line: satgen.NRZI, deviationHz: 3000},
	{name: "ten bytes", ebN0dB: 14, keyedFlags: 4, frameBytes: 10},
	{
		name: "1200 baud, 2000 Hz", quick: true, mode: FSK1200, ebN0dB: 13, deviationHz: 2000, keyedFlags: 30,
		line: satgen.NRZI, path: channel.Config{SampleRateHz: 12000},
	},
	{
		name: "1200 baud, Doppler", mode: FSK1200, ebN0dB: 10, deviationHz: 600,
		path: channel.Config{SampleRateHz: 12000, DriftHzPerS: -150, OffsetHz: 2000},
	},
	{name: "flat", ebN0dB: 10, radio: flatRadio},
	{name: "flat, 3000 Hz", ebN0dB: 10, deviationHz: 3000, radio: channel.FMRadio{WidthHz: 15000}},
	{name: "flat, 4800 Hz", quick: true, ebN0dB: 12, deviationHz: 4800, radio: channel.FMRadio{WidthHz: 20000}},
	{name: "flat, wide radio", ebN0dB: 13, radio: channel.FMRadio{WidthHz: 25000}},
	{name: "flat, off tune", ebN0dB: 12, radio: flatRadio, path: channel.Config{OffsetHz: 1500, Mirror: true}},
	{name: "flat, bursts", ebN0dB: 11, radio: flatRadio, keyedFlags: 8},
	{name: "flat, one flag", ebN0dB: 16, radio: flatRadio, keyedFlags: 1, runInBits: 18},
	{name: "flat, unscrambled", ebN0dB: 11, radio: flatRadio, keyedFlags: 50, line: satgen.NRZI},
	{name: "hiss", ebN0dB: 40, radio: flatRadio, hissDB: 7},
	{name: "75 µs", ebN0dB: 11, radio: channel.FMRadio{WidthHz: 12000, DeemphasisSeconds: 75e-6}},
	{name: "750 µs", ebN0dB: 11, radio: voiceRadio},
	{name: "750 µs, bursts", quick: true, ebN0dB: 12, radio: voiceRadio, keyedFlags: 8},
	{
		name: "20 Hz high-pass, bursts", ebN0dB: 12, radio: flatRadio, highPassHz: 20, keyedFlags: 8,
		path: channel.Config{OffsetHz: 1000},
	},
	{name: "300 Hz high-pass", quick: true, ebN0dB: 13, radio: flatRadio, highPassHz: 300},
	{
		name: "1200 baud, flat", quick: true, mode: FSK1200, ebN0dB: 16, deviationHz: 600,
		radio: channel.FMRadio{WidthHz: 6000},
	},
	{name: "1200 baud, 450 Hz", mode: FSK1200, ebN0dB: 16, deviationHz: 450, radio: channel.FMRadio{WidthHz: 6000}},
	{name: "1200 baud, 900 Hz", mode: FSK1200, ebN0dB: 16, deviationHz: 900, radio: channel.FMRadio{WidthHz: 6000}},
	{name: "1200 baud, wide radio", mode: FSK1200, ebN0dB: 17, deviationHz: 2000, radio: flatRadio},
	{name: "2400 baud, flat", mode: FSK2400, ebN0dB: 14, radio: channel.FMRadio{WidthHz: 6000}},
	{name: "4800 baud, 750 µs", mode: FSK4800, ebN0dB: 14, radio: voiceRadio},
	{name: "19200 baud, flat", mode: FSK19200, ebN0dB: 11, radio: channel.FMRadio{WidthHz: 24000}},
}
