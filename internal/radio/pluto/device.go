package pluto

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
)

// devices has an entry for each address ever opened. One that is idle holds no connection.
var devices sync.Map

// device is what the source and the sink at one address share. It remembers what is
// wanted, but asks the Pluto what is in force: that may have restarted at any time.
type device struct {
	address string

	mu      sync.Mutex
	control control
	ratesHz map[*direction]float64 // of the directions that are open
	// widestHz is the rate that the chip is set up for. It is written under mu, and the source reads it without.
	widestHz atomic.Int64
	// clockSet says that we have set the chip up, so that any filter in it is ours.
	clockSet bool
	// paceProven says that the transmitter has been timed since then.
	paceProven bool
	// foundCalibration is the calibration mode to leave behind, once it has been read.
	foundCalibration string
	// calibratedHz is where the transmitter was calibrated, or 0 if it needs to be.
	calibratedHz float64
	// burst is the transmission in progress, if any.
	burst *burst
	// lit is set from the start of a burst until the transmitter is seen to be dark.
	lit bool
}

func deviceAt(address string) (*device, error) {
	address, err := ParseAddress(address)
	if err != nil {
		return nil, err
	}
	fresh := &device{address: address, control: control{address: address}, ratesHz: map[*direction]float64{}}
	d, _ := devices.LoadOrStore(address, fresh)
	return d.(*device), nil
}

func (d *device) clock() clock { return clockFor(d.widest()) }

func (d *device) widest() float64 { return float64(d.widestHz.Load()) }

// The methods below need mu to be held.

// claim reserves a direction, and returns its rate.
func (d *device) claim(way *direction, rateHz float64) (float64, error) {
	if d.ratesHz[way] != 0 {
		return 0, fmt.Errorf("its %s is already open", way.name)
	}
	other := receiver
	if way == receiver {
		other = transmitter
	}
	otherHz := d.ratesHz[other]
	rateHz = cmp.Or(rateHz, otherHz, DefaultRateHz)
	if err := checkRate(rateHz); err != nil {
		return 0, err
	}
	widestHz := d.widest()
	if otherHz == 0 || rateHz > widestHz || !d.clock().gives(rateHz) {
		widestHz = max(rateHz, otherHz)
	}
	if k := clockFor(widestHz); otherHz != 0 && (!k.gives(rateHz) || !k.gives(otherHz)) {
		return 0, fmt.Errorf("the %s cannot run at %.0f S/s while the %s runs at %.0f S/s, as they share one clock: "+
			"give both the same rate, or leave one unset", way.name, rateHz, other.name, otherHz)
	}
	d.widestHz.Store(int64(widestHz))
	d.ratesHz[way] = rateHz
	return rateHz, nil
}

// release gives a direction up. The last leaves the calibration mode as it was found.
func (d *device) release(way *direction) {
	delete(d.ratesHz, way)
	if len(d.ratesHz) > 0 {
		return
	}
	// This is a courtesy, not worth waiting for a Pluto that has just failed to answer.
	if c := d.control.conn; c != nil && d.foundCalibration != "" {
		_ = c.ensure(word(calibrationMode, d.foundCalibration))
	}
	d.clockSet, d.foundCalibration = false, ""
	d.control.hangUp()
}

// prepare sets up the clock and one direction's rate. It leaves the transmitter dark,
// unless a burst is running on a Pluto that needs no change.
func (d *device) prepare(c *conn, way *direction) error {
	ready, err := c.runsAt(d.widest())
	if err != nil {
		return err
	}
	if !ready || !d.clockSet {
		d.clockSet, d.paceProven, d.calibratedHz = false, false, 0
		d.dropBurst(errors.New("the Pluto has restarted, or has been set up afresh"))
	}
	if d.burst == nil {
		if err := c.darken(); err != nil {
			return err
		}
		d.lit = false
	}
	if !d.clockSet {
		if err := d.setClock(c); err != nil {
			return err
		}
	}
	// Another program may have left the FPGA dividing.
	return c.ensure(hertz(way.rate, float64(d.clock())))
}

func (d *device) setClock(c *conn) error {
	if _, err := c.wake(); err != nil {
		return err
	}
	found, err := c.read(calibrationMode)
	if err != nil {
		return err
	}
	d.foundCalibration = cmp.Or(d.foundCalibration, firstWord(found))
	err = c.setClock(d.widest())
	d.clockSet = err == nil
	return err
}

func (d *device) dropBurst(cause error) {
	if d.burst != nil {
		d.burst.stop(cause)
		d.burst = nil
	}
}

// darken ends any burst. Being unable to reach a Pluto last seen dark is no failure.
func (d *device) darken(cause error) error {
	d.dropBurst(cause)
	err := d.control.do((*conn).darken)
	if unreachable := d.control.conn == nil; err == nil || unreachable && !d.lit {
		d.lit = false
		return nil
	}
	return mayBeOn(err)
}
