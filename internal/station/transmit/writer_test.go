package transmit

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
)

func TestCallSignPrecedesEvenAToneInTheChosenMode(t *testing.T) {
	for _, mode := range []string{"32apsk", "qpsk-2k4", "rig-4k3"} {
		r := &rig{}
		transmitter, setup := r.prepare(t.Context(), r, "mode="+mode)
		if err := transmitter.Send(t.Context(), setup, Hooks{}, tone); err != nil {
			t.Fatal(err)
		}
		receiver, _ := setup.ReceiveMode().NewReceiver(modem.Config{SampleRateHz: 8000})
		heard := receiver.Process(r.samples)
		if len(heard) != 1 || heard[0].Mode.Name != mode || !strings.Contains(string(heard[0].Payload), "N0CALL") ||
			heard[0].StartSeconds < 0.15 {
			t.Errorf("%s: heard %d frames", mode, len(heard))
		}
		if got := r.samples[len(r.samples)-4000]; got != modem.Amplitude {
			t.Errorf("the tone is %v", got)
		}
	}
}

func TestCallSignComesEveryFiveMinutes(t *testing.T) {
	r := &rig{}
	transmitter, setup := r.prepare(t.Context(), slowSink{r}, "")
	var calls []float64
	err := transmitter.Send(t.Context(), setup, Hooks{Sent: func(frame modem.Frame, seconds float64) {
		if strings.Contains(string(frame.Payload), "N0CALL") {
			calls = append(calls, seconds)
		}
	}}, Program(func(w *Writer) error { return w.Tone(11 * time.Minute) }))
	if err != nil || len(calls) != 3 || calls[1]-calls[0] > 301 || calls[2]-calls[1] > 301 {
		t.Errorf("identified at %v s; %v", calls, err)
	}
}

func TestTheLevelSetsThePower(t *testing.T) {
	for wantDB, hooks := range map[float64]Hooks{-12: {}, -30: {LevelDB: func(_, _ float64) float64 { return -30 }}} {
		r := &rig{}
		transmitter, setup := r.prepare(t.Context(), r, "transmit.level_db=-12")
		err := transmitter.Send(t.Context(), setup, hooks, tone)
		gotDB := dsp.DB(dsp.MeanPower(r.samples[len(r.samples)-6000:][:4000]) / (modem.Amplitude * modem.Amplitude))
		if err != nil || math.Abs(gotDB-wantDB) > 0.01 {
			t.Errorf("%.2f dB, want %v; %v", gotDB, wantDB, err)
		}
	}
}

func TestEachModeIsCheckedAtItsOwnWidth(t *testing.T) {
	// Only a rig's mode fits at these places: beside a beacon, and at the sink's edge.
	for _, place := range []string{"frequency=10489.74375M", "transmit.centre=2750"} {
		r := &rig{}
		transmitter, setup := r.prepare(t.Context(), r, "mode=rig-4k3 "+place)
		if err := transmitter.Send(t.Context(), setup, Hooks{}, tone); err != nil {
			t.Errorf("%s: %v", place, err)
		}
		err := transmitter.Send(t.Context(), setup, Hooks{}, Program(func(w *Writer) error {
			return w.Frame(modem.Frame{Mode: modem.Default()})
		}))
		if !errors.Is(err, ErrRefused) {
			t.Errorf("%s, on changing to a wider mode: %v", place, err)
		}
	}
}

func TestLeakageAndImageMissEveryProtectedSegment(t *testing.T) {
	// These are the band plan's beacons and its emergency frequency, in kHz above 10489 MHz.
	protected := [][2]float64{{500, 505}, {745, 755}, {858, 865}, {990, 1000}}
	widthHz := modem.Default().BandwidthHz
	for hz := qo100.LowerEdgeHz; hz < qo100.UpperEdgeHz; hz += 250 {
		if qo100.CheckUplink(hz-qo100.TranslationHz, widthHz) != nil {
			continue
		}
		offsetHz := oscillatorOffsetHz(hz, widthHz)
		for _, strayHz := range []float64{hz - offsetHz, hz - 2*offsetHz} {
			for _, p := range protected {
				if kHz := (strayHz - 10489e6) / 1e3; kHz > p[0]-3 && kHz < p[1]+3 {
					t.Fatalf("at %.0f Hz, an offset of %.0f Hz puts a stray on %.0f Hz", hz, offsetHz, strayHz)
				}
			}
		}
	}
}
