package transmit

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
)

// rig is a PTT and a sink that note what is done to them.
type rig struct {
	mu       sync.Mutex
	log      []string
	at       map[string]time.Time // of the latest of each step
	samples  []complex64
	notices  []event.Notice
	glitches int64
	// failing is a step that fails, so many times or, with 0, always.
	failing  string
	failures int
}

var errBroken = errors.New("broken")

func (r *rig) note(step string) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.at == nil {
		r.at = map[string]time.Time{}
	}
	r.log, r.at[step] = slices.Compact(append(r.log, step)), time.Now()
	if step != r.failing {
		return nil
	}
	r.failures--
	if r.failures == 0 {
		r.failing = ""
	}
	return errBroken
}

func (r *rig) steps() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return strings.Join(r.log, " ")
}

func (r *rig) Key() error           { return r.note("key") }
func (r *rig) Unkey() error         { return r.note("unkey") }
func (r *rig) Check() error         { return nil }
func (r *rig) Drain() error         { return r.note("drain") }
func (r *rig) Close() error         { return nil }
func (r *rig) Glitches() int64      { return r.glitches }
func (r *rig) Format() radio.Format { return radio.Format{RateHz: 8000} }

func (r *rig) Write(samples []complex64) error {
	r.samples = append(r.samples, samples...)
	return r.note("write")
}

// slowSink makes a long transmission cheap: it has the lowest rate that our modes allow, and keeps nothing.
type slowSink struct{ *rig }

func (slowSink) Format() radio.Format    { return radio.Format{RateHz: 3000} }
func (slowSink) Write([]complex64) error { return nil }

// sdr is a rig with a transmitter of its own.
type sdr struct{ *rig }

func (s sdr) StartBurst() error    { return s.note("on") }
func (s sdr) EndBurst() error      { return s.note("off") }
func (s sdr) Tune(float64) error   { return s.note("tune") }
func (s sdr) Format() radio.Format { return radio.Format{RateHz: 96000} }

// prepare returns a transmitter whose PTT is the rig, with settings as KEY=VALUE.
func (r *rig) prepare(life context.Context, sink radio.Sink, changes string) (*Transmitter, Setup) {
	setup := Setup{Settings: changed("call=N0CALL " + changes), OpenSink: func() (radio.Sink, error) {
		return sink, r.note("open")
	}}
	_, setup.SinkIsSDR = sink.(sdr)
	if !setup.SinkIsSDR {
		setup.OpenSink = func() (radio.Sink, error) { return sink, nil }
	}
	transmitter, err := New(life, setup, func(n event.Notice) { r.notices = append(r.notices, n) })
	if err != nil {
		panic(err)
	}
	transmitter.ptt = r
	return transmitter, setup
}

func changed(changes string) settings.Settings {
	s := settings.Default()
	for change := range strings.FieldsSeq(changes) {
		key, value, _ := strings.Cut(change, "=")
		if err := s.Set(key, value); err != nil {
			panic(err)
		}
	}
	return s
}

func (r *rig) send(ctx context.Context, limit time.Duration, program Program) error {
	transmitter, setup := r.prepare(ctx, r, "")
	setup.Transmit.Limit = limit
	return transmitter.Send(ctx, setup, Hooks{}, program)
}

var tone Program = func(w *Writer) error { return w.Tone(time.Second) }

func TestPTTDropsOnEveryWayOut(t *testing.T) {
	for failing, want := range map[string]string{
		"": "key write drain unkey", "key": "key unkey", "write": "key write unkey", "drain": "key write drain unkey",
	} {
		r := &rig{failing: failing}
		if err := r.send(t.Context(), time.Hour, tone); r.steps() != want ||
			errors.Is(err, errBroken) != (failing != "") {
			t.Errorf("with %q failing: %s, %v", failing, r.steps(), err)
		}
	}

	t.Run("panic", func(t *testing.T) {
		r := &rig{}
		defer func() {
			if recover() == nil || r.steps() != "key write unkey" {
				t.Error(r.steps())
			}
		}()
		_ = r.send(t.Context(), time.Hour, func(*Writer) error { panic("a bug") })
	})

	// A program that is stuck goes on only once the PTT has dropped.
	stuck := func(r *rig, then func()) Program {
		return func(w *Writer) error {
			for then(); !strings.HasSuffix(r.steps(), "unkey"); {
				time.Sleep(time.Millisecond)
			}
			return tone(w)
		}
	}
	t.Run("time limit", func(t *testing.T) {
		r := &rig{}
		if err := r.send(t.Context(), 100*time.Millisecond, stuck(r, func() {})); !errors.Is(err, ErrTimeLimit) ||
			!strings.HasSuffix(r.steps(), "unkey") {
			t.Error(r.steps(), err)
		}
	})
	t.Run("stop", func(t *testing.T) {
		r := &rig{}
		ctx, stop := context.WithCancel(t.Context())
		if err := r.send(ctx, time.Hour, stuck(r, stop)); !errors.Is(err, context.Canceled) ||
			r.steps() != "key write unkey" {
			t.Error(r.steps(), err)
		}
	})
}

func TestRefusals(t *testing.T) {
	for want, changes := range map[string]string{
		"no sink":             "",
		"without a call sign": "transmit.sink=audio: transmit.ptt=rts:none",
		"radio without a":     "transmit.sink=soapy: frequency=10489.62M",
		"downlink frequency":  "transmit.sink=soapy: call=N0CALL",
		"beacon":              "transmit.sink=audio: call=N0CALL frequency=10489.744M",
		"outside":             "transmit.sink=soapy: call=N0CALL frequency=10490.1M",
		"leakage would":       "transmit.sink=soapy: call=N0CALL frequency=10489.88M transmit.centre=20k",
		"image would":         "transmit.sink=soapy: call=N0CALL frequency=10489.79M transmit.centre=20k",
		"time limit":          "transmit.sink=audio: transmit.limit_s=60",
	} {
		if err := (Setup{Settings: changed(changes)}).Check(time.Minute); !errors.Is(err, ErrRefused) ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", changes, err, want)
		}
	}
}
