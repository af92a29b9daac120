//go:build cgo && linux

package audio

import (
	"errors"
	"math"
	"math/cmplx"
	"os/exec"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/testkit"
)

func startCable(t *testing.T, cables ...testkit.Cable) *testkit.Pulse {
	pulse := testkit.StartPulse(t, append(cables, testkit.Cable{Name: "cable"})...)
	pulse.Use(t, "cable", "cable")
	return pulse
}

func openBoth(t *testing.T, out, in Options) (*Sink, *Source) {
	t.Helper()
	sink, err := OpenSink(out)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = sink.Close() })
	source, err := OpenSource(in)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = source.Close() })
	return sink, source
}

// tone returns 0.4 s at 1 kHz, of amplitude 0.5.
func tone(rateHz float64) []complex64 {
	samples := make([]complex64, int(0.4*rateHz))
	for i := range samples {
		samples[i] = complex64(cmplx.Rect(0.5, 0.3+2*math.Pi*1000*float64(i)/rateHz))
	}
	return samples
}

// carry plays samples, and closes the sink the moment Drain returns, so that
// whatever had not been played is lost. It returns what arrives, from the first
// sound on.
func carry(t *testing.T, sink *Sink, source *Source, samples []complex64) []complex64 {
	t.Helper()
	if err := errors.Join(sink.Write(samples), sink.Drain(), sink.Close()); err != nil {
		t.Fatal(err)
	}
	rateHz := source.Format().RateHz
	want := int(float64(len(samples)) * rateHz / sink.Format().RateHz)
	var got []complex64
	block := make([]complex64, 777)
	for total := 0; len(got) < want; {
		n, err := source.Read(block)
		total += n
		if err != nil || total > 10*int(rateHz) {
			t.Fatalf("heard %d of %d samples: %v", len(got), want, err)
		}
		for _, sample := range block[:n] {
			if len(got) > 0 || cmplx.Abs(complex128(sample)) > 0.1 {
				got = append(got, sample)
			}
		}
	}
	if sink.Glitches() != 0 || source.Glitches() != 0 {
		t.Errorf("%d underruns and %d overruns", sink.Glitches(), source.Glitches())
	}
	return got[:want]
}

func TestChannelMappings(t *testing.T) {
	for name, c := range map[string]struct {
		out, in Channels
		want    func(complex64) complex64
	}{
		"iq":            {IQ, IQ, func(x complex64) complex64 { return x }},
		"both":          {Auto, IQ, func(x complex64) complex64 { return complex(real(x), real(x)) }},
		"left":          {Left, IQ, func(x complex64) complex64 { return complex(real(x), 0) }},
		"right":         {Right, IQ, func(x complex64) complex64 { return complex(0, real(x)) }},
		"from the left": {IQ, Auto, func(x complex64) complex64 { return complex(real(x), 0) }},
		"from right":    {IQ, Right, func(x complex64) complex64 { return complex(imag(x), 0) }},
	} {
		t.Run(name, func(t *testing.T) {
			frame := c.out.toFrame(1 + 2i)
			if got := c.in.fromFrame(frame[:]); got != c.want(1+2i) {
				t.Errorf("got %v", got)
			}
		})
	}
}

func TestToneArrivesExactlyAndWhole(t *testing.T) {
	startCable(t)
	sink, source := openBoth(t, Options{Channels: IQ}, Options{Channels: IQ})
	if got := source.Format(); got != (radio.Format{RateHz: 48000}) {
		t.Errorf("format %+v", got)
	}
	if sent := tone(48000); !slices.Equal(carry(t, sink, source, sent), sent) {
		t.Error("the samples changed")
	}
}

func TestNamedCableBetweenRates(t *testing.T) {
	startCable(t, testkit.Cable{Name: "Other", RateHz: 44100})
	devices, err := Devices()
	want := Device{Name: "Other.monitor", HostAPI: serverAPI, InputChannels: 2, DefaultRateHz: 44100}
	if !slices.Contains(devices, want) {
		t.Fatalf("devices: %+v, %v", devices, err)
	}
	sink, source := openBoth(t, Options{Name: "other", RateHz: 44100, Channels: Right},
		Options{Name: "other.mon", Channels: Right})
	got := carry(t, sink, source, tone(44100))
	// Any sinusoid obeys x[n-1] + x[n+1] = 2 cos(w) x[n].
	gain, peak := float32(2*math.Cos(2*math.Pi*1000/48000)), float32(0)
	for i := 200; i < len(got)-200; i++ {
		peak = max(peak, real(got[i]))
		if residue := real(got[i-1]+got[i+1]) - gain*real(got[i]); math.Abs(float64(residue)) > 5e-4 {
			t.Fatalf("a break of %g at sample %d", residue, i)
		}
	}
	if peak < 0.49 || peak > 0.51 {
		t.Errorf("amplitude %g, want 0.5", peak)
	}
}

func inBackground(f func() error) <-chan error {
	result := make(chan error, 1)
	go func() { result <- f() }()
	return result
}

func expect(t *testing.T, result <-chan error, want error) {
	t.Helper()
	select {
	case err := <-result:
		if !errors.Is(err, want) {
			t.Fatalf("got %v, want %v", err, want)
		}
	case <-time.After(20 * time.Second):
		t.Fatalf("hung instead of giving %v", want)
	}
}

func readUntilError(source *Source) error {
	for block := make([]complex64, 100); ; {
		if _, err := source.Read(block); err != nil {
			return err
		}
	}
}

func writeAMinute(sink *Sink) error { return sink.Write(make([]complex64, 60*48000)) }

func TestDiscardAndClose(t *testing.T) {
	startCable(t)
	sink, source := openBoth(t, Options{Channels: IQ}, Options{Channels: IQ})
	writing := inBackground(func() error { return writeAMinute(sink) })
	for len(writing) == 0 {
		time.Sleep(100 * time.Millisecond)
		sink.Discard()
	}
	expect(t, writing, ErrDiscarded)
	if sent := tone(48000); !slices.Equal(carry(t, sink, source, sent), sent) {
		t.Error("the samples after a discard changed")
	}
	reading := inBackground(func() error { return readUntilError(source) })
	_ = source.Close()
	expect(t, reading, radio.ErrClosed)
	expect(t, inBackground(sink.Drain), radio.ErrClosed)
}

func TestServerFailsAndReturns(t *testing.T) {
	pulse := startCable(t)
	sink, source := openBoth(t, Options{Channels: IQ}, Options{Channels: IQ})
	freeze := func() { _ = syscall.Kill(pulse.Pid(), syscall.SIGSTOP) }
	for _, fail := range []func(){pulse.Kill, freeze} {
		writing := inBackground(func() error { return writeAMinute(sink) })
		reading := inBackground(func() error { return readUntilError(source) })
		start := time.Now()
		fail()
		expect(t, writing, ErrLost)
		expect(t, reading, ErrLost)
		expect(t, inBackground(sink.Drain), ErrLost)
		t.Logf("after %v: %v", time.Since(start), sink.Drain())
		pulse.Restart()
		sink, source = openBoth(t, Options{Channels: IQ}, Options{Channels: IQ}) // the dead ones stay open
	}
	if sent := tone(48000); !slices.Equal(carry(t, sink, source, sent), sent) {
		t.Error("the samples changed")
	}
}

func TestRemovedDeviceIsNotSwappedForAnother(t *testing.T) {
	startCable(t, testkit.Cable{Name: "usb"})
	sink, source := openBoth(t, Options{Name: "usb"}, Options{Name: "usb"})
	if err := exec.Command("pactl", "unload-module", "0").Run(); err != nil {
		t.Fatal(err)
	}
	expect(t, inBackground(func() error { return writeAMinute(sink) }), ErrLost)
	expect(t, inBackground(func() error { return readUntilError(source) }), ErrLost)
}

func TestAShortQueueHoldsLittle(t *testing.T) {
	startCable(t)
	sink, err := OpenSink(Options{Buffer: 60 * time.Millisecond})
	if err != nil {
		t.Fatal(err)
	}
	defer sink.Close() //nolint:errcheck // It never fails.
	sink.SetQueue(120 * time.Millisecond)
	if err := sink.Write(tone(sink.Format().RateHz)); err != nil {
		t.Fatal(err)
	}
	sink.mu.Lock()
	defer sink.mu.Unlock()
	if blocks := (sink.sent - sink.latest.Taken) / int64(sink.blockFrames*sink.width); blocks > 2 {
		t.Errorf("%d blocks wait", blocks)
	}
}
