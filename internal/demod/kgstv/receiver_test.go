package kgstv

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/legacy/format"
)

// channelConfig is like a channel of the scanner.
var channelConfig = format.Config{SampleRateHz: 4000, SearchHz: 200}

func modulate(tb testing.TB, rateHz float64, frames []Frame) (signal []complex64) {
	tb.Helper()
	m, err := NewModulator(rateHz, 1)
	for i := 0; err == nil && i < len(frames); i++ {
		signal, err = m.AppendFrame(signal, frames[i])
	}
	if err != nil {
		tb.Fatal(err)
	}
	return m.Finish(signal)
}

func randomFrame(random *rand.Rand, form Form, size int) Frame {
	message := make([]byte, size)
	for i := range message {
		message[i] = byte(random.IntN(2))
	}
	return Frame{Command: Block, Form: form, X: random.IntN(20), Scale: 10, Bits: size, Data: fec.Pack(message)}
}

func randomBlocks(random *rand.Rand, form Form, count int) (frames []Frame) {
	for range count {
		frames = append(frames, randomFrame(random, form, 200+random.IntN(100)))
	}
	return frames
}

func through(t *testing.T, c channel.Config, signal []complex64) []complex64 {
	t.Helper()
	c.SignalPower = 1
	path, err := channel.New(c)
	if err != nil {
		t.Fatal(err)
	}
	return path.Flush(path.Process(nil, signal))
}

func TestCheckValuesOfTheOriginalProgram(t *testing.T) {
	call := Frame{Command: Call, Scale: 10, Bits: 40, Data: []byte("DL4CQ")}
	text := []byte("TEST3>The Quick Brown Fox Jumps Over The Lazy Dog 0123456789")
	for want, f := range map[string]Frame{
		"06000280a1ec78 4320": call,
		"010c0281225644 a3e4": {Command: Block, X: 12, Scale: 10, Bits: 72, Data: unhex(t, "f00af00af00af00a00")},
		"00000287819c08 a2d1": {Scale: 10, Bits: 8 * len(text), Data: text},
	} {
		header := fec.Unpack(f.Bytes())[:headerBits]
		sum := crc(header)
		header = append(header, fec.Unpack([]byte{byte(sum >> 8), byte(sum)})...)
		if got := fmt.Sprintf("%x %04x", fec.Pack(header), crc(fec.Unpack(f.Data))); got != want {
			t.Errorf("%s, not %s", got, want)
		}
	}
	got := hex.EncodeToString(fec.Pack(call.channelBits()))
	if got != "0e12365aef3153f5d9fd4a7208cf6d4d89884c2d45d51115174aa53760" {
		t.Errorf("the call sign's frame is %s", got)
	}
	if got := hex.EncodeToString(fec.Pack(whitening[:])); got != "ecc49cf9046a9b4a16197f5bbc745702" {
		t.Errorf("the whitening is %s", got)
	}
}

func TestTheSignalKeepsToItsBandAndLevel(t *testing.T) {
	const rateHz, size = 8000, 512
	signal := modulate(t, rateHz, randomBlocks(rand.New(rand.NewPCG(1, 2)), Form{}, 5))
	var outside, total float64
	for i, power := range dsp.NewPeriodogram(size).Welch(signal) {
		if total += power; math.Abs(float64(i-size/2))*rateHz/size > BandwidthHz/2 {
			outside += power
		}
	}
	ends := dsp.Power(signal[0]) + dsp.Power(signal[len(signal)-1])
	if outside > 1e-6*total || math.Abs(dsp.DB(middlePower(signal))) > 0.05 || ends > 1e-8 {
		t.Errorf("%.0f dB outside, a power of %.3f, and %g at the ends",
			dsp.DB(outside/total), middlePower(signal), ends)
	}
}

func TestBadFramesAreRefused(t *testing.T) {
	m, _ := NewModulator(8000, 1)
	for _, f := range []Frame{
		{Command: 7}, {X: 64}, {Y: -1}, {Scale: 16}, {Bits: MaxBits + 1}, {Bits: 9, Data: []byte{0}},
	} {
		if samples, err := m.AppendFrame(nil, f); err == nil || m.Finish(samples) != nil {
			t.Errorf("%+v was sent", f)
		}
	}
}

func TestEveryFormSurvivesTheRealBand(t *testing.T) {
	for name, c := range map[string]channel.Config{
		"a fast clock": {ClockPPM: 3000},
		"drift":        {DriftHzPerS: -30, OffsetHz: 150},
		"phase noise":  {LinewidthHz: 0.3, WanderHz: 2},
	} {
		for _, row := range thresholds {
			random := rand.New(rand.NewPCG(7, 8))
			sent := append(randomBlocks(random, row.form, 3), randomFrame(random, row.form, MaxBits),
				randomFrame(random, row.form, 0), Frame{Command: End, Form: row.form})
			c := c
			if row.form.FourLevel {
				c.LinewidthHz /= 9 // Its phases lie a third as far apart.
			}
			c.SampleRateHz, c.CN0dB = channelConfig.SampleRateHz, row.cn0dB+6
			signal := through(t, c, modulate(t, c.SampleRateHz, sent))
			wantExactly(t, row.recording+" with "+name, receive(t, channelConfig, signal, 1000), sent)
		}
	}
}

func TestAJumpCostsOneFrame(t *testing.T) {
	sent := randomBlocks(rand.New(rand.NewPCG(1, 2)), Form{}, 6)
	signal := modulate(t, 4000, sent)
	jumpSymbol := preambleBits + sent[0].Symbols() + sent[1].Symbols() + 300
	after := signal[jumpSymbol*4000/SymbolRateHz:]
	dsp.NewMixer(4000, 700).Mix(after, after)
	heard := receive(t, channelConfig, through(t, channel.Config{SampleRateHz: 4000, CN0dB: 43}, signal), 1000)
	if len(heard) != len(sent) || heard[2].Decoded || heard[2].Bits != sent[2].Bits {
		t.Fatalf("%d frames, or the one that jumped is not given as failed", len(heard))
	}
	wantExactly(t, "the others", slices.Delete(heard, 2, 3), slices.Delete(sent, 2, 3))
}

func TestAnyCentreAndCuttingGiveTheSame(t *testing.T) {
	sent := randomBlocks(rand.New(rand.NewPCG(1, 2)), Form{}, 4)
	for _, c := range []format.Config{
		{SampleRateHz: 48000, CentreHz: -17123},
		{SampleRateHz: 44100, Real: true, CentreHz: 1500, SearchHz: 300},
		{SampleRateHz: 2000, CentreHz: 50},
	} {
		path := channel.Config{SampleRateHz: c.SampleRateHz, Real: c.Real, OffsetHz: c.CentreHz + c.SearchHz, CN0dB: 45}
		path.ClockPPM = 500
		signal := through(t, path, modulate(t, c.SampleRateHz, sent))
		heard := receive(t, c, signal, len(signal))
		if wantExactly(t, fmt.Sprint(c), heard, sent); t.Failed() {
			return
		}
		if !reflect.DeepEqual(heard, receive(t, c, signal, 37)) {
			t.Errorf("%v: the cutting matters", c)
		}
		last, gap := heard[3], (heard[1].StartSeconds-heard[0].StartSeconds)*SymbolRateHz-float64(sent[0].Symbols())
		if math.Abs(last.FreqHz-path.OffsetHz) > 1 || math.Abs(last.CN0dB-45) > 1 ||
			math.Abs(last.ClockPPM-500) > 150 || math.Abs(gap) > 0.4 {
			t.Errorf("%v: %.1f Hz, %.1f dB-Hz, %.0f ppm, a gap of %.2f", c, last.FreqHz, last.CN0dB, last.ClockPPM, gap)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(Frame{Command: Call, Bits: 40, Data: []byte("DL4CQ")}.Bytes())
	f.Add([]byte{3, 0, 0, 0, 0})
	f.Fuzz(func(t *testing.T, b []byte) {
		frame, err := Parse(b)
		if err != nil {
			return
		}
		again, err := Parse(frame.Bytes())
		if err != nil || !bytes.Equal(again.Bytes(), frame.Bytes()) || len(frame.levels()) != frame.Symbols() {
			t.Errorf("%+v came back as %+v: %v", frame, again, err)
		}
	})
}

// Without noise, the filters' faint images of the signal stand in the clear.
func TestACleanSignalHasNoGhosts(t *testing.T) {
	for _, row := range thresholds {
		sent := randomBlocks(rand.New(rand.NewPCG(1, 2)), row.form, 4)
		path := channel.Config{SampleRateHz: 48000, Real: true, OffsetHz: 1500, CN0dB: math.Inf(1)}
		signal := through(t, path, modulate(t, 48000, sent))
		heard := receive(t, format.Config{SampleRateHz: 48000, Real: true}, signal, 4096)
		wantExactly(t, row.recording, heard, sent)
	}
}
