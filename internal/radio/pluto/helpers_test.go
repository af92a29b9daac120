package pluto

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
)

const (
	// testRateHz is low, to spare a busy machine, but needs no resampling.
	testRateHz = 600_000
	uplinkHz   = 2400.1e6
	downlinkHz = 739.6e6
)

var (
	_ interface {
		radio.Source
		radio.Live
		radio.Tunable
	} = (*Source)(nil)
	_ interface {
		radio.Sink
		radio.Live
		radio.Tunable
		radio.Burster
		radio.GainSetter
	} = (*Sink)(nil)

	receiving = Options{RateHz: testRateHz, TunedHz: downlinkHz}
	sending   = Options{RateHz: testRateHz, TunedHz: uplinkHz, GainDB: new(89.0)}
)

// bench is a fake Pluto with a record of what it was told and what it radiated.
type bench struct {
	*plutotest.Pluto
	t *testing.T

	mu       sync.Mutex
	commands []string
	radiated []complex64
	fault    func(command string) (int, bool)
}

func newBench(t *testing.T, config plutotest.Config) *bench {
	b := &bench{t: t}
	config.Radiated = func(samples []complex64) {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.radiated = append(b.radiated, samples...)
	}
	config.Intercept = func(command string) (int, bool) {
		b.mu.Lock()
		b.commands = append(b.commands, command)
		fault := b.fault
		b.mu.Unlock()
		if fault == nil {
			return 0, false
		}
		return fault(command)
	}
	b.Pluto = plutotest.Start(t, config)
	return b
}

func (b *bench) setFault(fault func(command string) (int, bool)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.fault = fault
}

// answer makes the fake give a reply, and do nothing, for the commands that start so.
func (b *bench) answer(prefix string, reply int) {
	b.setFault(func(command string) (int, bool) { return reply, strings.HasPrefix(command, prefix) })
}

// hold makes the commands that start so wait until the test ends.
func (b *bench) hold(prefix string) (reached <-chan struct{}) {
	arrived, gate := make(chan struct{}), make(chan struct{})
	arrive := sync.OnceFunc(func() { close(arrived) })
	b.t.Cleanup(func() { close(gate) })
	b.setFault(func(command string) (int, bool) {
		if strings.HasPrefix(command, prefix) {
			arrive()
			<-gate
		}
		return 0, false
	})
	return arrived
}

// takeCommands returns the commands since the last call that start with any of the prefixes.
func (b *bench) takeCommands(prefixes ...string) []string {
	b.mu.Lock()
	defer b.mu.Unlock()
	all := b.commands
	b.commands = nil
	return slices.DeleteFunc(all, func(command string) bool {
		return !slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(command, prefix) })
	})
}

// onAir returns how many samples were not zero, and the span from the first to the last.
func (b *bench) onAir() (sounding, span int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	first := 0
	for i, v := range b.radiated {
		if v != 0 {
			if sounding++; sounding == 1 {
				first = i
			}
			span = i - first + 1
		}
	}
	return sounding, span
}

func (b *bench) source(opts Options) *Source { return openSource(b.t, b.Address, opts) }
func (b *bench) sink(opts Options) *Sink     { return openSink(b.t, b.Address, opts) }

// otherProgram returns a connection that the package knows nothing of.
func (b *bench) otherProgram() *conn {
	c, err := dial(b.Address)
	must(b.t, err)
	b.t.Cleanup(c.abort)
	return c
}

func (b *bench) wantDark(when string) {
	b.t.Helper()
	if s := b.State(); !s.Dark() {
		b.t.Errorf("%s, the gain is %g dB and the LO is on: %v", when, s.TransmitGainDB, s.TransmitLOOn)
	}
}

func (b *bench) wantCalibrations(want int) {
	b.t.Helper()
	if s := b.State(); s.Calibrations != want || s.CalibrationGainDB != plutotest.LowestGainDB {
		b.t.Errorf("%d calibrations at up to %g dB, want %d at the lowest", s.Calibrations, s.CalibrationGainDB, want)
	}
}

func openSource(t *testing.T, address string, opts Options) *Source {
	t.Helper()
	source, err := OpenSource(address, opts)
	must(t, err)
	t.Cleanup(func() { _ = source.Close() })
	return source
}

func openSink(t *testing.T, address string, opts Options) *Sink {
	t.Helper()
	sink, err := OpenSink(address, opts)
	must(t, err)
	t.Cleanup(func() { _ = sink.Close() })
	return sink
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v, want one with %q", err, text)
	}
}

// carrier returns a signal at half of full scale, with no sample zero.
func carrier(seconds float64) []complex64 {
	return slices.Repeat([]complex64{0.5}, int(math.Round(seconds*testRateHz)))
}

func sendBurst(t *testing.T, sink *Sink, samples []complex64) {
	t.Helper()
	must(t, sink.StartBurst())
	must(t, sink.Write(samples))
	must(t, sink.Drain())
	must(t, sink.EndBurst())
}

// hear reads until count samples have stood above the noise, and returns those.
func hear(t *testing.T, source *Source, count int) []complex64 {
	t.Helper()
	var loud []complex64
	block := make([]complex64, 4096)
	for total := 0; len(loud) < count; {
		n, err := source.Read(block)
		must(t, err)
		for _, v := range block[:n] {
			if real(v)*real(v)+imag(v)*imag(v) > 0.01 {
				loud = append(loud, v)
			}
		}
		if total += n; float64(total) > 10*source.Format().RateHz {
			t.Fatalf("heard %d of %d samples in 10 s", len(loud), count)
		}
	}
	return loud
}

// measure returns the amplitude and frequency of a tone.
func measure(samples []complex64, rateHz float64) (amplitude, hz float64) {
	var turn complex128
	for i := 1; i < len(samples); i++ {
		turn += complex128(samples[i]) * cmplx.Conj(complex128(samples[i-1]))
	}
	return math.Sqrt(cmplx.Abs(turn) / float64(len(samples)-1)), cmplx.Phase(turn) / (2 * math.Pi) * rateHz
}
