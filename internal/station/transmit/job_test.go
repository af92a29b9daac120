package transmit

import (
	"errors"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
)

// speech is a job with no frames: a steady signal, a second at a time, which a second of another identifies.
type speech struct {
	widthHz float64
	seconds int
}

const speechSample, callSample = modem.Amplitude, -modem.Amplitude

func oneSecond(w *Writer, sample complex64) error {
	baseband := make([]complex64, int(w.RateHz()))
	for i := range baseband {
		baseband[i] = sample
	}
	return w.Signal(baseband)
}

func (s speech) WidthHz() float64       { return s.widthHz }
func (speech) Identify(w *Writer) error { return oneSecond(w, callSample) }

func (s speech) Send(w *Writer) (err error) {
	for n := 0; n < s.seconds && err == nil; n++ {
		err = oneSecond(w, speechSample)
	}
	return err
}

func TestAJobWithoutFramesIsCheckedAtItsOwnWidth(t *testing.T) {
	// The middle beacon's segment begins 1000 Hz above this, whatever the mode in the settings.
	const place = " frequency=10489.744M"
	for _, mode := range []string{modem.Default().Name, modem.Narrow().Name} {
		for widthHz, fits := range map[float64]bool{1900: true, 2100: false} {
			r := &rig{}
			transmitter, setup := r.prepare(t.Context(), r, "mode="+mode+place)
			err := transmitter.Send(t.Context(), setup, Hooks{}, speech{widthHz, 1})
			refused := errors.Is(err, ErrRefused) && strings.Contains(err.Error(), "middle beacon") && r.steps() == ""
			if fits && err != nil || !fits && !refused {
				t.Errorf("%.0f Hz, with %s set: %v after %q", widthHz, mode, err, r.steps())
			}
		}
	}
}

func TestAJobWithoutFramesIsIdentifiedFirstAndEveryFiveMinutes(t *testing.T) {
	r := &rig{}
	transmitter, setup := r.prepare(t.Context(), slowSink{r}, "transmit.limit_s=700")
	var seconds, speechFrom float64
	var calls []float64
	var previous complex64
	hooks := Hooks{
		Sent: func(modem.Frame, float64) { t.Error("a frame was sent") },
		Signal: func(block []complex64, rateHz float64) {
			if block[0] == callSample && previous != callSample {
				calls = append(calls, seconds)
			}
			if block[0] == speechSample && speechFrom == 0 {
				speechFrom = seconds
			}
			seconds, previous = seconds+float64(len(block))/rateHz, block[0]
		},
	}
	if err := transmitter.Send(t.Context(), setup, hooks, speech{400, 610}); err != nil {
		t.Fatal(err)
	}
	// The call sign has to wait for the end of a piece of the signal.
	onTime := func(gap float64) bool { return gap > 299 && gap < 301.1 }
	if len(calls) != 3 || calls[0] >= speechFrom || !onTime(calls[1]-calls[0]) || !onTime(calls[2]-calls[1]) {
		t.Errorf("identified at %.2f s, with speech from %.2f s", calls, speechFrom)
	}
}
