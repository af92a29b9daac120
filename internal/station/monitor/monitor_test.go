package monitor

import (
	"errors"
	"math"
	"math/cmplx"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/testkit"
)

// card hands over each block, and so runs only as fast as the test takes them.
type card struct {
	radio.Sink
	blocks chan []complex64
	closed chan struct{}
}

func (c card) Format() radio.Format { return radio.Format{RateHz: 16000, Real: true} }
func (c card) Close() error         { close(c.closed); return nil }

func (c card) Write(samples []complex64) error {
	select {
	case c.blocks <- append([]complex64(nil), samples...):
		return nil
	case <-c.closed:
		return radio.ErrClosed
	}
}

func TestTheChannelIsHeardAsUpperSidebandAtOneLoudness(t *testing.T) {
	const rateHz, centreHz = 96000, -20000
	for _, gain := range []float32{1e-4, 10} {
		c := card{blocks: make(chan []complex64), closed: make(chan struct{})}
		m := Start(Config{Card: "audio:", OpenSink: func() (radio.Sink, error) { return c, nil }},
			func(_ *Monitor, err error) { t.Error(err) })
		input, heard := make([]complex64, rateHz/blocksPerSecond), []complex64(nil)
		for block := range 60 {
			for i := range input {
				// The second tone is in the other sideband, where it would sound at 700 Hz.
				turn := 2 * math.Pi * float64(block*len(input)+i) / rateHz
				input[i] = dsp.Scale(dsp.Phasor(turn*(centreHz+500))+dsp.Phasor(turn*(centreHz-2200)), gain)
			}
			m.Feed(input, rateHz, centreHz, settings.Default().Listen)
			heard = <-c.blocks
		}
		amplitude := func(hz float64) float64 {
			var sum complex64
			for i, v := range heard {
				sum += dsp.Scale(dsp.Phasor(2*math.Pi*hz*float64(i)/16000), real(v))
			}
			return 2 * cmplx.Abs(complex128(sum)) / float64(len(heard))
		}
		if math.Abs(amplitude(2000)-loudness) > 0.03 || amplitude(700) > 0.003 || amplitude(1000) > 0.003 {
			t.Errorf("gain %v: %.3f at 2000 Hz, %.3f at 700, %.3f at 1000",
				gain, amplitude(2000), amplitude(700), amplitude(1000))
		}
		m.Stop()
		<-c.closed
	}
}

func TestClocksThatDifferLeaveNoGapAndNoJump(t *testing.T) {
	for _, inputBlock := range []int{999, 1001} { // against 1000: 1000 ppm either way
		e, in, out := newElastic(false), make([]complex64, inputBlock), make([]complex64, 250)
		for block := range 8000 {
			before := len(e.samples)
			if e.put(in); len(e.samples) != before+len(in) {
				t.Fatalf("%d: samples were dropped in block %d", inputBlock, block)
			}
			if e.get(out, basebandHz/4); !e.flowing && block > 3 {
				t.Fatalf("%d: ran dry in block %d", inputBlock, block)
			}
		}
	}
}

func TestTheTransmittersCardIsRefusedUnderAnyName(t *testing.T) {
	pulse := testkit.StartPulse(t, testkit.Cable{Name: "rig"}, testkit.Cable{Name: "speakers"})
	pulse.Use(t, "rig", "")
	for _, name := range []string{"audio:rig", "audio:"} {
		if sink, err := (Config{Card: name, Transmitter: "audio:rig"}).open(); !errors.Is(err, ErrOnAir) {
			t.Errorf("%s: %v", name, err)
			if err == nil {
				_ = sink.Close()
			}
		}
	}
}

func TestWhatGathersBeforeTheCardOpensLeavesNoDelay(t *testing.T) {
	e := newElastic(true)
	e.put(make([]complex64, maxSamples))
	if e.get(make([]complex64, 100), basebandHz); !e.flowing || len(e.samples) > targetSamples {
		t.Errorf("%d samples wait", len(e.samples))
	}
}
