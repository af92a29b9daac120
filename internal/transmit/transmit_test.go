package transmit

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
)

// rig is a PTT and a sink that note what is done to them.
type rig struct {
	mu      sync.Mutex
	log     []string
	samples []complex64
	failing string
}

var errBroken = errors.New("broken")

func (r *rig) note(step string) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.log = slices.Compact(append(r.log, step)); step == r.failing {
		return errBroken
	}
	return nil
}

func (r *rig) steps() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return strings.Join(r.log, " ")
}

func (r *rig) Key() error           { return r.note("key") }
func (r *rig) Unkey() error         { return r.note("unkey") }
func (r *rig) Drain() error         { return r.note("drain") }
func (r *rig) Close() error         { return nil }
func (r *rig) Format() radio.Format { return radio.Format{RateHz: 8000} }

func (r *rig) Write(samples []complex64) error {
	r.samples = append(r.samples, samples...)
	return r.note("write")
}

func (r *rig) send(ctx context.Context, limit time.Duration, program Program) error {
	s := settings.Default()
	s.Call, s.Transmit.Limit = "N0CALL", limit
	return (&Transmitter{ptt: r}).Send(ctx, Setup{Settings: s, OpenSink: func() (radio.Sink, error) { return r, nil }}, program)
}

func tone(w *Writer) error { return w.Tone(time.Second) }

func TestPTTDropsOnEveryWayOut(t *testing.T) {
	for failing, want := range map[string]string{
		"": "key write drain unkey", "key": "key unkey", "write": "key write unkey", "drain": "key write drain unkey", "unkey": "key write drain unkey",
	} {
		r := &rig{failing: failing}
		if err := r.send(t.Context(), time.Hour, tone); r.steps() != want || errors.Is(err, errBroken) != (failing != "") {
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
		if err := r.send(t.Context(), 100*time.Millisecond, stuck(r, func() {})); !errors.Is(err, ErrTimeLimit) || !strings.HasSuffix(r.steps(), "unkey") {
			t.Error(r.steps(), err)
		}
	})
	t.Run("stop", func(t *testing.T) {
		r := &rig{}
		ctx, stop := context.WithCancel(t.Context())
		if err := r.send(ctx, time.Hour, stuck(r, stop)); !errors.Is(err, context.Canceled) || r.steps() != "key write unkey" {
			t.Error(r.steps(), err)
		}
	})
}

func TestCallSignPrecedesEvenATone(t *testing.T) {
	r := &rig{}
	if err := r.send(t.Context(), time.Hour, tone); err != nil {
		t.Fatal(err)
	}
	receiver, _ := apsk.NewReceiver(apsk.ReceiverConfig{SampleRateHz: 8000})
	heard := receiver.Process(r.samples)
	if len(heard) != 1 || !strings.Contains(string(heard[0].Payload), "N0CALL") || heard[0].StartSeconds < 0.15 {
		t.Errorf("heard %d frames", len(heard))
	}
	if got := r.samples[len(r.samples)-4000]; got != apsk.Amplitude {
		t.Errorf("the tone is %v", got)
	}
}

func TestRefusals(t *testing.T) {
	for want, changes := range map[string]string{
		"no sink":             "",
		"without a call sign": "transmit.sink=audio: transmit.ptt=rts:none",
		"radio without a":     "transmit.sink=soapy: frequency=10489.62M",
		"downlink frequency":  "transmit.sink=soapy: call=N0CALL",
		"beacon":              "transmit.sink=audio: call=N0CALL frequency=10489.744M",
		"outside":             "transmit.sink=soapy: call=N0CALL frequency=10490.1M",
		"time limit":          "transmit.sink=audio: transmit.limit_s=60",
	} {
		s := settings.Default()
		for change := range strings.FieldsSeq(changes) {
			key, value, _ := strings.Cut(change, "=")
			if err := s.Set(key, value); err != nil {
				t.Fatal(err)
			}
		}
		if err := (Setup{Settings: s}).Check(time.Minute); !errors.Is(err, ErrRefused) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", changes, err, want)
		}
	}
}
