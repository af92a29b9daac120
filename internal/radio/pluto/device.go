package pluto

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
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
	clock   clock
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
	if otherHz == 0 {
		d.clock = clockFor(rateHz)
	} else if !d.clock.gives(rateHz) {
		return 0, fmt.Errorf("the %s cannot run at %.0f S/s while the %s runs at %.0f S/s, as they share one clock: "+
			"give both the same rate, or leave one unset", way.name, rateHz, other.name, otherHz)
	}
	d.ratesHz[way] = rateHz
	return rateHz, nil
}

// release gives a direction up, and leaves it as other programs expect to find it.
func (d *device) release(way *direction) {
	delete(d.ratesHz, way)
	last := len(d.ratesHz) == 0
	// This is a courtesy, not worth waiting for a Pluto that has just failed to answer.
	if c := d.control.conn; c != nil {
		if undividedHz, err := c.read(clockRate); err == nil {
			_ = c.ensure(setting{way.rate, undividedHz, frequencyToleranceHz})
		}
		if last {
			_ = c.ensure(word(calibrationMode, "auto"))
		}
	}
	if last {
		d.calibratedHz = 0
		d.control.hangUp()
	}
}

// prepare sets up the clock and one direction's rate. It leaves the transmitter dark,
// unless a burst is running on a Pluto that needs no change.
func (d *device) prepare(c *conn, way *direction) error {
	settings, err := d.clock.wantedSettings(c)
	if err != nil {
		return err
	}
	ready, err := c.holds(settings...)
	if err != nil {
		return err
	}
	if !ready {
		d.calibratedHz = 0
		d.dropBurst(errors.New("the Pluto has restarted, or another program has set it up afresh"))
	}
	if d.burst == nil {
		if err := c.darken(); err != nil {
			return err
		}
		d.lit = false
	}
	if !ready {
		if err := c.ensure(settings...); err != nil {
			return err
		}
	}
	return c.ensure(hertz(way.rate, d.ratesHz[way]))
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
