package pluto

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/testkit"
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
		radio.Prompt
	} = (*Sink)(nil)

	receiving = Options{RateHz: testRateHz, TunedHz: downlinkHz}
	sending   = Options{RateHz: testRateHz, TunedHz: uplinkHz, GainDB: new(89.0)}
)

func TestMain(m *testing.M) {
	testkit.Overlap(6)
	m.Run()
}

// bench is a fake Pluto with a record of what it was told and what it radiated.
type bench struct {
	*plutotest.Pluto
	t *testing.T

	mu       sync.Mutex
	commands []string
	fault    func(command string) (int, bool)
	// sounding are the radiated samples that were not zero. Counting from the first of them, span samples had been
	// radiated at the last of them, and elapsed by now.
	sounding      []complex64
	span, elapsed int
}

// record is hidden from the race detector, which would make it much of a test's cost.
//
//go:norace
func (b *bench) record(radiated []complex64) {
	for _, v := range radiated {
		if v != 0 {
			b.sounding, b.span = append(b.sounding, v), b.elapsed+1
		}
		if len(b.sounding) > 0 {
			b.elapsed++
		}
	}
}

func newBench(t *testing.T, config plutotest.Config) *bench {
	b := &bench{t: t}
	config.Radiated = func(samples []complex64) {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.record(samples)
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
	return len(b.sounding), b.span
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

var longestCarrier = slices.Repeat([]complex64{0.5}, 2*testRateHz)

// carrier returns a signal at half of full scale, with no sample zero. It is shared, and must not be changed.
func carrier(seconds float64) []complex64 {
	return slices.Clip(longestCarrier[:int(math.Round(seconds*testRateHz))])
}

func sendBurst(t *testing.T, sink *Sink, samples []complex64) {
	t.Helper()
	must(t, sink.StartBurst())
	must(t, sink.Write(samples))
	must(t, sink.Drain())
	must(t, sink.EndBurst())
}

// receiveSignal reads until count samples have stood above the noise, and returns those.
func receiveSignal(source *Source, count int) ([]complex64, error) {
	loud, block := make([]complex64, 0, count), make([]complex64, 4096)
	for total := 0; len(loud) < count; {
		n, err := source.Read(block)
		if err != nil {
			return nil, err
		}
		loud = appendLoud(loud, block[:n])
		total += n
		if float64(total) > 10*source.Format().RateHz {
			return nil, fmt.Errorf("received %d of %d samples in 10 s", len(loud), count)
		}
	}
	return loud, nil
}

//go:norace
func appendLoud(loud, samples []complex64) []complex64 {
	for _, v := range samples {
		if real(v)*real(v)+imag(v)*imag(v) > 0.01 {
			loud = append(loud, v)
		}
	}
	return loud
}

// echoOf sends a burst, and returns count samples of its echo. It reads meanwhile, lest the backlog overflow.
func echoOf(t *testing.T, sink *Sink, signal []complex64, source *Source, count int) []complex64 {
	t.Helper()
	var echo []complex64
	done := make(chan error, 1)
	go func() {
		var err error
		echo, err = receiveSignal(source, count)
		done <- err
	}()
	sendBurst(t, sink, signal)
	must(t, <-done)
	return echo
}

// measure returns the amplitude and frequency of a tone.
func measure(samples []complex64, rateHz float64) (amplitude, hz float64) {
	var turn complex128
	for i := 1; i < len(samples); i++ {
		turn += complex128(samples[i]) * cmplx.Conj(complex128(samples[i-1]))
	}
	return math.Sqrt(cmplx.Abs(turn) / float64(len(samples)-1)), cmplx.Phase(turn) / (2 * math.Pi) * rateHz
}
