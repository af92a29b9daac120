package apsk_test

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

const signalPower = apsk.Amplitude * apsk.Amplitude

func randomFrames(mode *apsk.Mode, count int, seed uint64) []apsk.Frame {
	random := rand.New(rand.NewPCG(seed, 0))
	frames := make([]apsk.Frame, count)
	for i := range frames {
		frames[i] = apsk.Frame{Mode: mode, Sequence: i, Last: i == count-1, Payload: make([]byte, mode.PayloadBytes())}
		for j := range frames[i].Payload {
			frames[i].Payload[j] = byte(random.Uint32())
		}
	}
	return frames
}

// modulate returns one transmission after leadSeconds of silence.
func modulate(tb testing.TB, rateHz, leadSeconds float64, frames []apsk.Frame) []complex64 {
	tb.Helper()
	modulator, err := apsk.NewModulator(rateHz)
	if err != nil {
		tb.Fatal(err)
	}
	samples := make([]complex64, int(leadSeconds*rateHz))
	for _, frame := range frames {
		if samples, err = modulator.AppendFrame(samples, frame); err != nil {
			tb.Fatal(err)
		}
	}
	return modulator.Finish(samples)
}

func impair(tb testing.TB, config channel.Config, samples []complex64) []complex64 {
	tb.Helper()
	config.SignalPower = signalPower
	path, err := channel.New(config)
	if err != nil {
		tb.Fatal(err)
	}
	return path.Flush(path.Process(nil, samples))
}

func newReceiver(tb testing.TB, rateHz float64, audio bool) *apsk.Receiver {
	tb.Helper()
	receiver, err := apsk.NewReceiver(apsk.ReceiverConfig{SampleRateHz: rateHz, Real: audio})
	if err != nil {
		tb.Fatal(err)
	}
	return receiver
}

func receive(tb testing.TB, rateHz float64, audio bool, samples []complex64) []apsk.Reception {
	tb.Helper()
	receiver := newReceiver(tb, rateHz, audio)
	return append(receiver.Process(samples), receiver.Flush()...)
}

// relay sends frames through a channel, after a lead that depends on its seed.
func relay(tb testing.TB, config channel.Config, frames []apsk.Frame) []apsk.Reception {
	tb.Helper()
	sent := modulate(tb, config.SampleRateHz, float64(config.Seed%97)/131, frames)
	return receive(tb, config.SampleRateHz, config.Real, impair(tb, config, sent))
}

// lost returns the numbers of the frames that did not arrive. Any frame that is
// wrong, repeated or out of order fails the test.
func lost(tb testing.TB, sent []apsk.Frame, heard []apsk.Reception) []int {
	tb.Helper()
	var missing []int
	next := 0
	for _, got := range heard {
		if !got.Decoded {
			continue
		}
		if got.Sequence < next || got.Sequence >= len(sent) {
			tb.Fatalf("frame %d arrived when %d was due", got.Sequence, next)
		}
		want := sent[got.Sequence]
		if got.Mode != want.Mode || got.Kind != want.Kind || got.Last != want.Last ||
			!bytes.Equal(got.Payload, want.Payload) {
			tb.Fatalf("frame %d arrived changed", got.Sequence)
		}
		for ; next < got.Sequence; next++ {
			missing = append(missing, next)
		}
		next++
	}
	for ; next < len(sent); next++ {
		missing = append(missing, next)
	}
	return missing
}
