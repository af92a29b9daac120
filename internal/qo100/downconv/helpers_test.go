package downconv_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/qo100/downconv"
	"github.com/qomodem/qomodem/internal/sim/transponder"
)

const (
	narrowHz = 12000
	// signalFromBeaconHz is the place of 10489.620 MHz.
	signalFromBeaconHz = -130e3
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		tb.Errorf("%s is %.3f, want %.3f ± %g", what, got, want, tolerance)
	}
}

func silence(seconds float64) []complex64 { return make([]complex64, int(seconds*narrowHz)) }

// transmission returns 32APSK for about as long as asked, and its frame count.
func transmission(seconds float64) (samples []complex64, frames int) {
	mode, modulator := apsk.DefaultMode(), must(apsk.NewModulator(narrowHz))
	random := rand.NewChaCha8([32]byte{})
	for ; float64(frames)*mode.FrameSeconds() < seconds; frames++ {
		frame := apsk.Frame{
			Mode: mode, Sequence: frames % apsk.SequenceModulus, Payload: make([]byte, mode.PayloadBytes()),
		}
		must(random.Read(frame.Payload))
		samples = must(modulator.AppendFrame(samples, frame))
	}
	return modulator.Finish(samples), frames
}

func newReceiver(rateHz float64) *apsk.Receiver {
	return must(apsk.NewReceiver(apsk.ReceiverConfig{SampleRateHz: rateHz, SearchHz: 3000}))
}

func countDecoded(receptions []apsk.Reception) (n int) {
	for _, r := range receptions {
		if r.Decoded {
			n++
		}
	}
	return n
}

func decode(samples []complex64) int {
	receiver := newReceiver(narrowHz)
	return countDecoded(receiver.Process(samples)) + countDecoded(receiver.Flush())
}

// converter is a band with one signal in it.
type converter struct {
	*downconv.Band
	narrow             *downconv.Converter
	outputHz, signalHz float64
	out                []complex64
}

func newConverter(config downconv.Config, outputHz, signalHz float64) *converter {
	return &converter{
		Band: must(downconv.New(config)), narrow: must(downconv.NewConverter(config.InputHz, outputHz)),
		outputHz: outputHz, signalHz: signalHz,
	}
}

func (c *converter) take(samples []complex64, errorHz float64) {
	start := len(c.out)
	c.out = c.narrow.Process(c.out, samples, c.signalHz+errorHz)
	c.Compare(c.out[start:], c.outputHz)
}

func (c *converter) Process(dst, in []complex64) []complex64 {
	c.out = dst
	c.Band.Process(in, c.take)
	return c.out
}

func (c *converter) Flush(dst []complex64) []complex64 {
	c.out = dst
	c.Band.Flush(c.take)
	return c.narrow.Flush(c.out)
}

// link is a transponder with a converter listening to it.
type link struct {
	*converter
	sky  *transponder.Transponder
	wide []complex64
}

func newSky(config transponder.Config) *transponder.Transponder {
	config.UplinkRateHz, config.UplinkPower = narrowHz, apsk.Amplitude*apsk.Amplitude
	return must(transponder.New(config))
}

func newLink(sky transponder.Config, lock bool) *link {
	return &link{sky: newSky(sky), converter: converterFor(sky, lock)}
}

// converterFor listens to a transponder's uplink.
func converterFor(sky transponder.Config, lock bool) *converter {
	return newConverter(downconv.Config{
		InputHz: sky.RateHz, Lock: lock, BeaconHz: sky.BeaconHz,
	}, narrowHz, sky.UplinkHz)
}

// smallSky is a narrow view, which is quick to simulate.
func smallSky() transponder.Config {
	return transponder.Config{RateHz: 48000, BeaconHz: 9000, UplinkHz: -11000, UplinkCN0dB: 51, Seed: 1}
}

func (l *link) relay(uplink []complex64) (output []complex64) {
	for len(uplink) > 0 {
		n := min(len(uplink), 120)
		l.wide = l.sky.Process(l.wide[:0], uplink[:n])
		output, uplink = l.Process(output, l.wide), uplink[n:]
	}
	return output
}

// awaitLock returns how long the lock took, and checks its frequency.
func (l *link) awaitLock(tb testing.TB, limitSeconds float64) (seconds float64) {
	tb.Helper()
	for ; !l.State().Locked; seconds += 0.1 {
		if seconds > limitSeconds {
			tb.Fatalf("no lock in %g s", limitSeconds)
		}
		l.relay(silence(0.1))
	}
	near(tb, "the error", l.State().ErrorHz, l.sky.ErrorHz(), 3)
	return seconds
}
