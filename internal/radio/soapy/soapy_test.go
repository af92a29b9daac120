package soapy_test

import (
	"errors"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/radiotest"
	"github.com/qomodem/qomodem/internal/radio/soapy"
	"github.com/qomodem/qomodem/internal/testkit"
)

const rateHz = 48000

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want an error with %q", err, text)
	}
}

// loopback returns the options of a device of the test's own, and a function
// that lists what its transmitter has done.
func loopback(t *testing.T, extra string) (soapy.Options, func() string) {
	args, _ := testkit.SoapyLoopback(t)
	log := filepath.Join(t.TempDir(), "log")
	return soapy.Options{Args: args + ",log=" + log + "," + extra, RateHz: rateHz, TunedHz: 2400e6}, func() string {
		text, _ := os.ReadFile(log)
		return strings.ReplaceAll(strings.TrimSpace(string(text)), "\n", ", ")
	}
}

func openSource(t *testing.T, opts soapy.Options) *soapy.Source {
	s, err := soapy.OpenSource(opts)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

func openSink(t *testing.T, opts soapy.Options) *soapy.Sink {
	s, err := soapy.OpenSink(opts)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

// hear returns the next count samples that are not silence.
func hear(t *testing.T, s radio.Source, count int) (heard []complex64) {
	block := make([]complex64, 1000)
	for total := 0; len(heard) < count; {
		n, err := s.Read(block)
		must(t, err)
		heard = append(heard, slices.DeleteFunc(block[:n], func(v complex64) bool { return v == 0 })...)
		if total += n; total > 10*rateHz {
			t.Fatalf("heard %d of %d samples", len(heard), count)
		}
	}
	return heard
}

func TestContract(t *testing.T) {
	opts, _ := loopback(t, "")
	radiotest.TestSource(t, radiotest.Contract{
		Open:   func(t *testing.T) radio.Source { return openSource(t, opts) },
		Format: radio.Format{RateHz: rateHz, TunedHz: 2400e6}, Live: true,
	})
}

func TestListedDeviceOpensWithDefaults(t *testing.T) {
	testkit.SoapyLoopback(t)
	devices, err := soapy.Devices()
	must(t, err)
	if want := []soapy.Device{{Label: "Loopback for tests", Args: "driver=loopback"}}; !slices.Equal(devices, want) {
		t.Fatalf("got %v, want %v", devices, want)
	}
	opts := soapy.Options{Args: devices[0].Args}
	source, sink := openSource(t, opts), openSink(t, opts)
	if source.Format().RateHz != 1.2e6 || sink.Format().RateHz != 1.2e6 {
		t.Errorf("formats are %+v and %+v", source.Format(), sink.Format())
	}
	wantError(t, sink.Write([]complex64{1}), "no transmit frequency")
}

func TestBurstArrivesWholeAndClipped(t *testing.T) {
	opts, log := loopback(t, "short=101,overflow=7")
	// The sink is tuned first, so that the phase of the loop stays exactly zero.
	sink, source := openSink(t, opts), openSource(t, opts)
	sent := make([]complex64, 9000)
	for i := range sent {
		sent[i] = complex(float32(i+1)/1e4, -0.5)
	}
	want := slices.Clone(sent)
	sent[5], want[5] = 3-2i, (1-1i)*32767/32768
	sent[6], want[6] = complex(float32(math.NaN()), 0.5), 0.5i
	must(t, sink.Write(sent))
	must(t, sink.Drain())
	if !slices.Equal(hear(t, source, len(want)), want) {
		t.Error("the samples differ")
	}
	if got, want := log(), "gain 0, setup, gain 49, end, gain 0, close"; got != want {
		t.Errorf("the transmitter did %q, want %q", got, want)
	}
	if source.Glitches() == 0 {
		t.Error("overflows were not counted")
	}
}

func TestTuningShiftsTheSignal(t *testing.T) {
	opts, _ := loopback(t, "shift=-1660500000")
	source, sink := openSource(t, opts), openSink(t, opts)
	must(t, source.Tune(739.5e6-1000))
	must(t, sink.Tune(2400e6+500))
	must(t, sink.Write(slices.Repeat([]complex64{0.5}, 400)))
	heard := hear(t, source, 400)
	if hz := cmplx.Phase(complex128(heard[1]/heard[0])) / (2 * math.Pi) * rateHz; math.Abs(hz-1500) > 0.1 {
		t.Errorf("heard %v Hz, want 1500", hz)
	}
	time.Sleep(50 * time.Millisecond) // lets the transmitter run dry
	must(t, sink.Write([]complex64{0.5}))
	if sink.Glitches() != 1 {
		t.Errorf("counted %d underruns, want 1", sink.Glitches())
	}
	wantError(t, sink.Tune(10e9), "does not lock")
	wantError(t, sink.Write([]complex64{0.5}), "no transmit frequency")
}

func TestDiscardInterruptsAndLeavesTheSinkUsable(t *testing.T) {
	opts, log := loopback(t, "")
	sink := openSink(t, opts)
	done := make(chan error)
	go func() { done <- sink.Write(make([]complex64, 30*rateHz)) }()
	for !strings.Contains(log(), "gain 49") {
		time.Sleep(time.Millisecond)
	}
	sink.Discard()
	if err := <-done; !errors.Is(err, soapy.ErrDiscarded) || strings.Contains(log(), "end") {
		t.Errorf("Write gave %v after %s", err, log())
	}
	must(t, sink.Write(make([]complex64, 100)))
	must(t, sink.Drain())
	if !strings.HasSuffix(log(), "setup, gain 49, end, gain 0, close") {
		t.Errorf("the transmitter did %s", log())
	}
}

func TestFailuresEndInAnError(t *testing.T) {
	for name, code := range map[string]string{"timeout": "-1", "false count": "3"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			opts, log := loopback(t, "rxfail=1000,txfail=1000,txcode="+code)
			source := openSource(t, opts)
			wantError(t, openSink(t, opts).Write(make([]complex64, rateHz)), "stopped taking")
			if !strings.Contains(log(), "gain 49, gain 0, c") {
				t.Errorf("the transmitter was left on: %s", log())
			}
			var err error
			for err == nil {
				_, err = source.Read(make([]complex64, 1000))
			}
			wantError(t, err, "unplugged")
		})
	}
}

func TestRefusals(t *testing.T) {
	for want, change := range map[string]func(*soapy.Options){
		"it chose 48000":  func(o *soapy.Options) { o.RateHz = 8000 },
		"does not lock":   func(o *soapy.Options) { o.TunedHz = 10e9 },
		"0 to 89":         func(o *soapy.Options) { o.GainDB = new(90.0) },
		"it has: A, B":    func(o *soapy.Options) { o.Antenna = "C" },
		"no transmitter":  func(o *soapy.Options) { o.Args += "duplex=rx" },
		"cannot open":     func(o *soapy.Options) { o.Args = "driver=absent" },
		"half duplex":     func(o *soapy.Options) { o.Args += "duplex=half"; openSource(t, *o) },
		"receiver runs a": func(o *soapy.Options) { openSource(t, *o); o.RateHz *= 2 },
	} {
		opts, _ := loopback(t, "")
		change(&opts)
		_, err := soapy.OpenSink(opts)
		wantError(t, err, want)
	}
}
