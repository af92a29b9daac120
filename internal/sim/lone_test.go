package sim

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// BenchmarkLoneNarrowFrames counts those that are lost on the QO-100 channel. Each must be found by
// the search, which needs a steady phase for the whole of the long frame.
func BenchmarkLoneNarrowFrames(b *testing.B) {
	const frames = 300
	for _, cn0dB := range []float64{28.5, 29.5, 31, 34} {
		b.Run(fmt.Sprint(cn0dB), func(b *testing.B) {
			lost := 0
			for b.Loop() {
				for seed := range uint64(frames) {
					if !loneFrameArrives(b, modem.Narrow(), cn0dB, seed) {
						lost++
					}
				}
			}
			b.ReportMetric(frames, "frames")
			b.ReportMetric(float64(lost)/float64(b.N), "lost")
		})
	}
}

func loneFrameArrives(tb testing.TB, mode *modem.Mode, cn0dB float64, seed uint64) bool {
	tb.Helper()
	const rateHz = 8000
	check := func(err error) {
		if err != nil {
			tb.Fatal(err)
		}
	}
	random, frame := rand.New(rand.NewPCG(seed, 1)), modem.Frame{Mode: mode, Kind: modem.KindRaw, Last: true}
	for range mode.PayloadBytes {
		frame.Payload = append(frame.Payload, byte(random.Uint32()))
	}
	modulator, err := modem.NewModulator(mode, rateHz)
	check(err)
	signal, err := modulator.AppendFrame(make([]complex64, random.IntN(6*rateHz)), frame)
	check(err)
	signal = append(modulator.Finish(signal), make([]complex64, 5*rateHz)...)
	path, err := channel.New(channel.QO100(rateHz, modem.Amplitude*modem.Amplitude, cn0dB, seed+1))
	check(err)
	receiver, err := mode.NewReceiver(modem.Config{SampleRateHz: rateHz})
	check(err)
	return slices.ContainsFunc(receiver.Process(path.Process(nil, signal)), func(r modem.Reception) bool { return r.Decoded })
}
