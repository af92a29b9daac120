package pluto

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
)

// ErrNoBurst is returned by a Write or Drain that no StartBurst came before, or that
// EndBurst has cut short.
var ErrNoBurst = errors.New("the transmitter is off: the burst has ended or was never started")

const (
	gainStepDB = 0.25
	// calibrationSpanHz is how far the Pluto's own driver trusts a calibration.
	calibrationSpanHz = 100e6
	// darkenPatience is how long news of a failed burst waits for the transmitter to go dark.
	darkenPatience = time.Second
)

// Sink is a Pluto's transmitter. It is a radio.Sink, Live, Tunable, Burster, Prompt and GainSetter.
// Between bursts, and after any error, the gain is at its lowest and the oscillator is off.
type Sink struct {
	device    *device
	rateHz    float64
	gainDB    float64       // on the chip's scale, under the device's lock
	queue     time.Duration // under that lock too
	tunedHz   atomic.Uint64
	underruns atomic.Int64
	// burst is the latest, which remembers why it ended.
	burst  atomic.Pointer[burst]
	closed atomic.Bool
	warned atomic.Bool
	// released is set, under the device's lock, when Close has done its work.
	released bool
}

// OpenSink sets up the transmitter at HOST[:PORT], and leaves it dark. Once it has a
// frequency it is calibrated, at the lowest gain, so any amplifier should be unkeyed, and its
// pace is proven. Reopened beside a Source that has stayed open, it needs neither again.
func OpenSink(address string, opts Options) (*Sink, error) {
	d, err := deviceAt(address)
	if err != nil {
		return nil, err
	}
	if err := opts.check(0, MaxTransmitGainDB); err != nil {
		return nil, named(d.address, err)
	}
	s := &Sink{device: d, gainDB: lowestGainDB}
	if opts.GainDB != nil {
		s.gainDB = chipGainDB(*opts.GainDB)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if s.rateHz, err = d.claim(transmitter, opts.RateHz); err != nil {
		return nil, named(d.address, err)
	}
	if err := d.control.do(func(c *conn) error { return s.setUp(c, opts.TunedHz) }); err != nil {
		d.release(transmitter)
		return nil, named(d.address, err)
	}
	return s, nil
}

// setUp brings the Pluto from any state to ready and dark. If it is so already, this only reads.
func (s *Sink) setUp(c *conn, hz float64) error {
	d := s.device
	if err := d.prepare(c, transmitter); err != nil {
		return err
	}
	if err := c.stopTones(); err != nil || hz == 0 {
		return err
	}
	if err := s.tune(c, hz); err != nil {
		return err
	}
	if !s.calibratedFor(hz) {
		// The driver wakes the oscillator to calibrate.
		if err := cmp.Or(c.write(calibrationMode, "tx_quad"), c.darken()); err != nil {
			return err
		}
		d.calibratedHz = hz
	}
	// This comes last, since tezuka's firmware keys an amplifier when samples flow.
	if !d.paceProven {
		if err := provePace(d.address, d.clock()); err != nil {
			return err
		}
		d.paceProven = true
	}
	return nil
}

// TakeWarning returns, only once, a line for the user on what is amiss with the rate, or else "".
func (s *Sink) TakeWarning() string {
	d := s.device
	d.mu.Lock()
	defer d.mu.Unlock()
	warning := d.clock().usbWarning(usbTransmitHz, "transmitting")
	if d.ratesHz[receiver] != 0 {
		warning = d.clock().usbWarning(usbDuplexHz, "receiving and transmitting at once")
	}
	if warning == "" || s.warned.Swap(true) {
		return ""
	}
	return warning
}

func (s *Sink) calibratedFor(hz float64) bool {
	return s.device.calibratedHz != 0 && math.Abs(hz-s.device.calibratedHz) <= calibrationSpanHz
}

func (s *Sink) tune(c *conn, hz float64) error {
	actualHz, err := c.tune(transmitter, hz)
	if err == nil {
		s.tunedHz.Store(uint64(actualHz))
	}
	return err
}

// Format describes the samples. Its frequency is the one that the Pluto reports.
func (s *Sink) Format() radio.Format {
	return radio.Format{RateHz: s.rateHz, TunedHz: float64(s.tunedHz.Load())}
}

// Glitches returns how often the Pluto has run dry between a Write and the next Drain.
func (s *Sink) Glitches() int64 { return s.underruns.Load() }

// Tune moves the transmitter. Going over 100 MHz from the last calibration runs
// another, and so is refused during a burst.
func (s *Sink) Tune(hz float64) error {
	d := s.device
	d.mu.Lock()
	defer d.mu.Unlock()
	if s.closed.Load() {
		return radio.ErrClosed
	}
	if err := checkFrequency(hz); err != nil {
		return named(d.address, err)
	}
	step := s.setUp
	if d.burst != nil {
		if !s.calibratedFor(hz) {
			return named(d.address, fmt.Errorf("cannot move to %.6f MHz during a burst: it needs calibration", hz/1e6))
		}
		step = s.tune
	}
	return named(d.address, d.control.do(func(c *conn) error { return step(c, hz) }))
}

func chipGainDB(gainDB float64) float64 {
	return math.Round(gainDB/gainStepDB)*gainStepDB - MaxTransmitGainDB
}

// SetGain sets the gain of this burst and those to come, in steps of 0.25 dB.
func (s *Sink) SetGain(gainDB float64) error {
	if err := (Options{GainDB: &gainDB}).check(0, MaxTransmitGainDB); err != nil {
		return named(s.device.address, err)
	}
	if s.closed.Load() {
		return radio.ErrClosed
	}
	b, err := s.setGain(chipGainDB(gainDB))
	if err != nil && !isRefusal(err) { // Nobody knows the gain, so the burst cannot go on.
		go s.abandon(b, err)
		<-b.ended.Done()
		err = b.failure()
	}
	return named(s.device.address, err)
}

// setGain can fail only in a burst, which it returns. Like light, it is never retried.
func (s *Sink) setGain(gainDB float64) (*burst, error) {
	d := s.device
	d.mu.Lock()
	defer d.mu.Unlock()
	b := s.burst.Load()
	if b != nil && b.failure() == nil && gainDB != s.gainDB {
		if err := d.control.once(func(c *conn) error { return c.moveGain(s.gainDB, gainDB) }); err != nil {
			return b, err
		}
	}
	s.gainDB = gainDB
	return b, nil
}

// moveGain leaves alone a transmitter that another program has silenced, or that has restarted.
func (c *conn) moveGain(fromDB, toDB float64) error {
	c.timeout = keyedTimeout
	defer func() { c.timeout = timeout }()
	reading, err := c.read(transmitter.gain)
	if err != nil {
		return err
	}
	if !number(transmitter.gain, fromDB).matches(reading) {
		return errors.New("another program has changed the transmit gain")
	}
	return c.ensure(number(transmitter.gain, toDB))
}

// SetQueue implements radio.Prompt.
func (s *Sink) SetQueue(length time.Duration) {
	s.device.mu.Lock()
	defer s.device.mu.Unlock()
	s.queue = length
}

// StartBurst powers the transmitter up, sending silence. It ends any earlier burst, and
// reconnects to a Pluto that has been replugged and sets it up again.
func (s *Sink) StartBurst() error {
	d := s.device
	d.mu.Lock()
	defer d.mu.Unlock()
	if s.closed.Load() {
		return radio.ErrClosed
	}
	hz := s.Format().TunedHz
	if hz == 0 {
		return named(d.address, errors.New("no transmit frequency is set"))
	}
	d.dropBurst(ErrNoBurst)
	if err := d.control.do(func(c *conn) error { return s.setUp(c, hz) }); err != nil {
		if d.control.conn != nil { // it may have refused something before it was darkened
			err = withDarkening(err, d.darken(err))
		}
		return named(d.address, err)
	}
	if err := s.light(d.control.conn); err != nil {
		return named(d.address, withDarkening(err, d.darken(err)))
	}
	return nil
}

// light is never retried on a new connection, where the Pluto may not be set up. It
// raises the gain last, when the transmitter is known to be fed with zeros.
func (s *Sink) light(c *conn) error {
	d := s.device
	b, err := openBurst(d.address, d.clock(), s.rateHz, queueingFor(s.queue), &s.underruns)
	if err != nil {
		return err
	}
	d.burst, d.lit = b, true
	if err := c.ensure(number(transmitter.powerDown, 0), number(transmitter.gain, s.gainDB)); err != nil {
		return err
	}
	s.burst.Store(b)
	go func() { s.abandon(b, b.pump()) }()
	return nil
}

// abandon ends a burst that has failed. It darkens the transmitter before the writer hears of it,
// unless that takes so long that the operator had better know.
func (s *Sink) abandon(b *burst, err error) {
	unconfirmed := withDarkening(err, radio.ErrMayBeOn)
	defer time.AfterFunc(darkenPatience, func() { b.stop(unconfirmed) }).Stop()
	d := s.device
	d.mu.Lock()
	defer d.mu.Unlock()
	// Whoever else stops a burst darkens it too.
	if cause := b.failure(); d.burst == b && (cause == nil || errors.Is(cause, radio.ErrMayBeOn)) {
		d.burst = nil
		b.stream.abort()
		err = withDarkening(err, d.darken(nil))
	}
	b.stop(err)
}

func withDarkening(cause, darkening error) error {
	if darkening == nil {
		return cause
	}
	return fmt.Errorf("%w; %w", cause, darkening)
}

// Write queues samples, with I and Q clipped to full scale. They start to leave once
// they would fill the Pluto's queue, or at Drain. Only one goroutine may Write and Drain.
func (s *Sink) Write(samples []complex64) error {
	return s.inBurst(func(b *burst) error { return b.write(samples) })
}

// Drain returns once all that was written has been radiated. The burst goes on, silent.
func (s *Sink) Drain() error { return s.inBurst((*burst).drain) }

func (s *Sink) inBurst(step func(*burst) error) error {
	err := ErrNoBurst
	if b := s.burst.Load(); b != nil {
		if err = b.failure(); err == nil {
			err = step(b)
		}
	}
	if s.closed.Load() {
		return radio.ErrClosed
	}
	return named(s.device.address, err)
}

// EndBurst drops what is queued, sets the lowest gain and stops the oscillator. Any
// goroutine may call it at any time. After an error, calling it again tries again.
func (s *Sink) EndBurst() error {
	s.interrupt()
	d := s.device
	d.mu.Lock()
	defer d.mu.Unlock()
	if s.released && (!d.lit || d.burst != nil) {
		return nil // Close has darkened it, or it has passed to another Sink
	}
	if len(d.ratesHz) == 0 {
		defer d.control.hangUp()
	}
	return named(d.address, d.darken(ErrNoBurst))
}

// interrupt stops the samples without waiting for the device's lock.
func (s *Sink) interrupt() {
	if b := s.burst.Load(); b != nil {
		b.stop(ErrNoBurst)
	}
}

// Close ends any burst and releases the transmitter. A second call does nothing.
func (s *Sink) Close() error {
	if s.closed.Swap(true) {
		return nil
	}
	s.interrupt()
	d := s.device
	d.mu.Lock()
	defer d.mu.Unlock()
	defer d.release(transmitter)
	s.released = true
	return named(d.address, d.darken(ErrNoBurst))
}
