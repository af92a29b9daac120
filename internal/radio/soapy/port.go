package soapy

import (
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
)

// atomicHz can be read without waiting for a slow driver call.
type atomicHz struct{ bits atomic.Uint64 }

func (a *atomicHz) load() float64    { return math.Float64frombits(a.bits.Load()) }
func (a *atomicHz) store(hz float64) { a.bits.Store(math.Float64bits(hz)) }

// port is the first channel of one side of a device. Its unexported methods
// need the device's control lock.
type port struct {
	*device
	dir  direction
	args string
	// As the device reports them.
	rateHz, tunedHz atomicHz

	// As asked for. A half-duplex radio is given them again on each change of side.
	wantRateHz, wantTunedHz float64
	gainDB                  float64
	automaticGain           bool
	released                bool
}

// openPort calls start, under the control lock, with one side of a device set up.
func openPort(dir direction, opts Options, start func(*port) error) error {
	if err := opts.validate(); err != nil {
		return named(opts.Args, err)
	}
	d, err := acquire(opts.Args)
	if err != nil {
		return named(opts.Args, err)
	}
	p := &port{device: d, dir: dir, args: opts.Args, wantRateHz: opts.RateHz}
	d.control.Lock()
	if err = p.configure(opts); err == nil {
		err = start(p)
	}
	d.control.Unlock()
	if err != nil {
		_ = d.release() // the first error is the cause
	}
	return named(opts.Args, err)
}

// portOf returns the open port on one side, or nil.
func (d *device) portOf(dir direction) *port {
	switch {
	case dir == receive && d.source != nil:
		return d.source.port
	case dir == transmit && d.sink != nil:
		return d.sink.port
	}
	return nil
}

// Format describes the samples, with the rate and frequency that the device
// reports.
func (p *port) Format() radio.Format {
	return radio.Format{RateHz: p.rateHz.load(), TunedHz: p.tunedHz.load()}
}

// Tune sets the radio frequency of 0 Hz in the stream. On a half-duplex radio it
// takes hold when this side next has the hardware.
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
	p.wantTunedHz = hz
	if p.mustWait(p.dir) {
		p.tunedHz.store(hz)
		return nil
	}
	return p.writeTuning()
}

func (p *port) writeTuning() error {
	hz := p.wantTunedHz
	if hz == 0 {
		return nil
	}
	what := fmt.Sprintf("tune to %.6f MHz", hz/1e6)
	var reachedHz, writtenHz float64 // unknown after a failure, which stops a sink from transmitting
	defer func() {
		p.tunedHz.store(reachedHz)
		p.writtenTunedHz[p.dir] = writtenHz
	}()
	if hz != p.writtenTunedHz[p.dir] {
		if p.quirks.halfDuplex {
			p.writtenTunedHz[1-p.dir] = 0
		}
		err := p.lib.do(what, func() int32 { return p.lib.setFrequency(p.handle, p.dir, 0, hz, &kwargs{}) })
		if err != nil {
			return err
		}
	}
	got := p.lib.frequency(p.handle, p.dir, 0)
	if !(math.Abs(got-hz) <= tuneToleranceHz) {
		return fmt.Errorf("cannot %s: the device is at %.6f MHz", what, got/1e6)
	}
	reachedHz, writtenHz = got, hz
	return nil
}

// configure darkens a transmitter first, so that it is quiet while it tunes.
func (p *port) configure(opts Options) error {
	switch {
	case !p.has(p.dir):
		return fmt.Errorf("this device has no %v", p.dir)
	case p.portOf(p.dir) != nil:
		return fmt.Errorf("its %v is already in use", p.dir)
	}
	if err := p.chooseGain(opts.GainDB); err != nil {
		return err
	}
	if p.dir == transmit {
		if err := p.darken(); err != nil {
			return err
		}
	}
	if err := p.setRate(); err != nil {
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
	if p.lib.takeString(p.lib.antenna(p.handle, p.dir, 0)) == names[i] {
		return nil // Selecting it again would make a Lime calibrate again.
	}
	return p.lib.do("select the antenna", func() int32 { return p.lib.setAntenna(p.handle, p.dir, 0, names[i]) })
}

func (p *port) chooseGain(wantDB *float64) error {
	limits := p.lib.gainRange(p.handle, p.dir, 0)
	switch {
	case wantDB != nil:
		p.gainDB = *wantDB
	case p.dir == transmit:
		p.gainDB = max(limits.Min, limits.Max-backOffDB)
	default:
		p.gainDB, p.automaticGain = (limits.Min+limits.Max)/2, true
	}
	if !(p.gainDB >= limits.Min && p.gainDB <= limits.Max) {
		return fmt.Errorf("gain %g dB is outside the %v's range of %g to %g", p.gainDB, p.dir, limits.Min, limits.Max)
	}
	if p.quirks.gainIsReduction {
		p.gainDB = limits.Min + limits.Max - p.gainDB
	}
	return nil
}

func (p *port) writeGain() error {
	if p.dir == receive && p.lib.hasGainMode(p.handle, p.dir, 0) {
		err := p.lib.do("set the gain mode", func() int32 {
			return p.lib.setGainMode(p.handle, p.dir, 0, p.automaticGain)
		})
		if err != nil || p.automaticGain {
			return err
		}
	}
	return p.setGain(p.dir, p.gainDB)
}

func (d *device) setGain(dir direction, dB float64) error {
	return d.lib.do("set the gain", func() int32 { return d.lib.setGain(d.handle, dir, 0, dB) })
}
