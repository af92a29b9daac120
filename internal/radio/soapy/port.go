package soapy

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/qomodem/qomodem/internal/radio"
)

const (
	// backOffDB puts the default transmit level well below full power.
	backOffDB = 40
	// tuneToleranceHz is more than any synthesiser's step. A larger error
	// means that the driver stopped at the end of its range.
	tuneToleranceHz = 10_000
	// Bounds on the samples moved by one call.
	minBlock, maxBlock = 256, 1 << 18
)

// port is the first channel of one side of a device.
type port struct {
	*device
	dir          direction
	args         string
	sampleRateHz float64
	// gainDB and idleGainDB apply to a transmitter in and between bursts.
	gainDB, idleGainDB float64
	tunedHzBits        atomic.Uint64
	released           bool // guarded by control
}

// Format describes the samples, with the rate and frequency that the device
// reports.
func (p *port) Format() radio.Format {
	return radio.Format{RateHz: p.sampleRateHz, TunedHz: math.Float64frombits(p.tunedHzBits.Load())}
}

// Tune sets the radio frequency of 0 Hz in the stream.
func (p *port) Tune(hz float64) error {
	p.control.Lock()
	defer p.control.Unlock()
	if p.released {
		return radio.ErrClosed
	}
	return named(p.args, p.tune(hz))
}

func (p *port) tune(hz float64) error {
	if !(hz > 0) || math.IsInf(hz, 0) {
		return fmt.Errorf("%v Hz is not a radio frequency", hz)
	}
	what := fmt.Sprintf("tune to %.6f MHz", hz/1e6)
	var reachedHz float64 // unknown after a failure, which stops a sink from transmitting
	defer func() { p.tunedHzBits.Store(math.Float64bits(reachedHz)) }()
	if err := p.lib.do(what, func() int32 { return p.lib.setFrequency(p.handle, p.dir, 0, hz, &kwargs{}) }); err != nil {
		return err
	}
	got := p.lib.frequency(p.handle, p.dir, 0)
	if !(math.Abs(got-hz) <= tuneToleranceHz) {
		return fmt.Errorf("cannot %s: the device went to %.6f MHz", what, got/1e6)
	}
	reachedHz = got
	return nil
}

// configure sets the gain first, so that a transmitter is quiet while it tunes.
func (p *port) configure(opts Options) error {
	if err := p.configureGain(opts.GainDB); err != nil {
		return err
	}
	if err := p.setRate(opts.RateHz); err != nil {
		return err
	}
	if err := p.chooseAntenna(opts.Antenna); err != nil || opts.TunedHz == 0 {
		return err
	}
	return p.tune(opts.TunedHz)
}

func (p *port) chooseAntenna(name string) error {
	if name == "" {
		return nil
	}
	names := p.lib.takeStrings(func(n *uintptr) **byte { return p.lib.antennas(p.handle, p.dir, 0, n) })
	i := slices.IndexFunc(names, func(s string) bool { return strings.EqualFold(s, name) })
	if i < 0 {
		return fmt.Errorf("the %v has no antenna %q (it has: %s)", p.dir, name, strings.Join(names, ", "))
	}
	return p.lib.do("select the antenna", func() int32 { return p.lib.setAntenna(p.handle, p.dir, 0, names[i]) })
}

func (p *port) configureGain(wantDB *float64) error {
	limits := p.lib.gainRange(p.handle, p.dir, 0)
	p.idleGainDB = limits.Min
	switch {
	case wantDB != nil:
		p.gainDB = *wantDB
	case p.dir == transmit:
		p.gainDB = max(limits.Min, limits.Max-backOffDB)
	default:
		p.gainDB = (limits.Min + limits.Max) / 2
	}
	if !(p.gainDB >= limits.Min && p.gainDB <= limits.Max) {
		return fmt.Errorf("gain %g dB is outside the %v's range of %g to %g", p.gainDB, p.dir, limits.Min, limits.Max)
	}
	if p.dir == transmit {
		return p.setGain(p.idleGainDB)
	}
	if p.lib.hasGainMode(p.handle, p.dir, 0) {
		automatic := wantDB == nil
		err := p.lib.do("set the gain mode", func() int32 { return p.lib.setGainMode(p.handle, p.dir, 0, automatic) })
		if err != nil || automatic {
			return err
		}
	}
	return p.setGain(p.gainDB)
}

func (p *port) setGain(dB float64) error {
	return p.lib.do("set the gain", func() int32 { return p.lib.setGain(p.handle, p.dir, 0, dB) })
}

// stream is a running stream, with a block of its natural size.
type stream struct {
	handle uintptr
	block  []complex64
}

// startStream raises a transmitter's gain only once its oscillator runs.
func (p *port) startStream() (*stream, error) {
	p.control.Lock()
	defer p.control.Unlock()
	handle, err := p.lib.create("set up the stream", func() uintptr {
		return p.lib.setupStream(p.handle, p.dir, "CF32", new(uintptr), 1, &kwargs{})
	})
	if err != nil {
		return nil, err
	}
	err = p.lib.do("start the stream", func() int32 { return p.lib.activate(p.handle, handle, 0, 0, 0) })
	if err == nil && p.dir == transmit {
		err = p.setGain(p.gainDB)
	}
	if err != nil {
		return nil, cmp.Or(err, p.shutDown(handle))
	}
	size := min(max(p.lib.streamMTU(p.handle, handle), minBlock), maxBlock)
	return &stream{handle: handle, block: make([]complex64, size)}, nil
}

func (p *port) stopStream(s *stream) error {
	p.control.Lock()
	defer p.control.Unlock()
	return p.shutDown(s.handle)
}

// shutDown takes every step even if one fails: a Pluto's transmit oscillator
// stays on until the stream is closed.
func (p *port) shutDown(stream uintptr) error {
	var err error
	if p.dir == transmit {
		err = p.setGain(p.idleGainDB)
	}
	p.lib.deactivate(p.handle, stream, 0, 0) // optional for a driver, and closing follows
	return cmp.Or(err, p.lib.do("close the stream", func() int32 { return p.lib.closeStream(p.handle, stream) }))
}
