package transmit

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/station/event"
)

func TestAnSDRIsOpenedOnceAndPoweredAroundThePTT(t *testing.T) {
	const burst = " tune on key write drain unkey off"
	for failing, want := range map[string]string{
		"":      "open" + burst + burst,
		"tune":  "open tune open" + burst + burst,
		"on":    "open tune on unkey off open" + burst,
		"write": "open tune on key write unkey off open" + burst,
	} {
		r := &rig{failing: failing, failures: 1}
		transmitter, setup := r.prepare(t.Context(), sdr{r}, "frequency=10489.62M")
		probed := transmitter.Probe(setup)
		first, second := transmitter.Send(t.Context(), setup, Hooks{}, tone),
			transmitter.Send(t.Context(), setup, Hooks{}, tone)
		if probed != nil || errors.Is(first, errBroken) != (failing != "" && failing != "tune") || second != nil ||
			r.steps() != want {
			t.Errorf("with %q failing once: %s; %v, %v, %v", failing, r.steps(), probed, first, second)
		}
	}
}

func TestAStuckTransmitterIsTriedUntilItIsOff(t *testing.T) {
	for _, step := range []string{"unkey", "off"} {
		r := &rig{failing: step, failures: 3}
		transmitter, setup := r.prepare(t.Context(), sdr{r}, "frequency=10489.62M")
		err := transmitter.Send(t.Context(), setup, Hooks{}, tone)
		if err != nil || r.failing != "" || transmitter.Stuck() || strings.Count(r.steps(), "unkey off") != 4 ||
			len(r.notices) != 2 || !strings.Contains(r.notices[0].Text, ErrStuck.Error()) {
			t.Errorf("%s: %s; %v; %v", step, r.steps(), r.notices, err)
		}
	}

	// When the program ends first, the cause of stopping must not hide the state.
	r := &rig{failing: "unkey"}
	life, end := context.WithCancel(t.Context())
	transmitter, setup := r.prepare(life, r, "")
	err := transmitter.Send(life, setup, Hooks{}, Program(func(w *Writer) error { end(); return tone(w) }))
	if !errors.Is(err, ErrStuck) || errors.Is(err, context.Canceled) || !transmitter.Stuck() {
		t.Errorf("got %v", err)
	}
}

// frozenSDR takes half a minute to turn off.
type frozenSDR struct{ sdr }

func (frozenSDR) EndBurst() error {
	time.Sleep(30 * time.Second)
	return nil
}

func TestTheWarningDoesNotWaitForAFrozenLink(t *testing.T) {
	for ending, want := range map[error]time.Duration{errBroken: offPatience, radio.ErrMayBeOn: 0} {
		synctest.Test(t, func(t *testing.T) {
			r := &rig{}
			transmitter, setup := r.prepare(t.Context(), sdr{r}, "frequency=10489.62M")
			setup.OpenSink = func() (radio.Sink, error) { return frozenSDR{sdr{r}}, nil }
			start, told := time.Now(), map[bool]time.Duration{}
			transmitter.notify = func(event.Notice) { told[transmitter.Stuck()] = time.Since(start) }
			err := transmitter.Send(t.Context(), setup, Hooks{}, Program(func(*Writer) error { return ending }))
			if !errors.Is(err, ending) || len(told) != 2 || told[true] != want || told[false] != 30*time.Second {
				t.Errorf("told whether it is stuck so: %v; %v", told, err)
			}
		})
	}
}

func TestThePTTOutlastsTheSignalByItsTail(t *testing.T) {
	r := &rig{}
	transmitter, setup := r.prepare(t.Context(), r, "transmit.tail_ms=200")
	err := transmitter.Send(t.Context(), setup, Hooks{}, tone)
	if tail := r.at["unkey"].Sub(r.at["drain"]); err != nil || tail < 200*time.Millisecond {
		t.Errorf("the tail was %v; %v", tail, err)
	}
}

func TestUnderrunsAreReported(t *testing.T) {
	r := &rig{glitches: 5}
	transmitter, setup := r.prepare(t.Context(), r, "")
	err := transmitter.Send(t.Context(), setup, Hooks{}, Program(func(*Writer) error { r.glitches += 2; return nil }))
	if err != nil || transmitter.Underruns() != 2 || len(r.notices) != 1 ||
		!strings.Contains(r.notices[0].Text, "underruns: 2") {
		t.Errorf("%v; %v", r.notices, err)
	}
}
