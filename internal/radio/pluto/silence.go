package pluto

import (
	"cmp"
	"fmt"

	"github.com/qomodem/qomodem/internal/radio"
)

// lowestGainDB is on the chip's scale, where full power is 0.
const lowestGainDB = -89.75

// Silence sets the lowest transmit gain and stops the transmit oscillator, and reads
// both back. It uses a connection of its own, so any process may call it at any time.
func Silence(address string) error {
	address, err := ParseAddress(address)
	if err != nil {
		return err
	}
	link := control{address: address}
	defer link.hangUp()
	return named(address, mayBeOn(link.do((*conn).darken)))
}

// darken tries both steps, since either alone takes the signal off the air.
func (c *conn) darken() error {
	try := func() error {
		return cmp.Or(c.ensure(number(transmitter.gain, lowestGainDB)), c.ensure(number(transmitter.powerDown, 1)))
	}
	err := try()
	if isRefusal(err) {
		if woken, _ := c.wake(); woken { // The first error says more.
			return try()
		}
	}
	return err
}

// wake takes a sleeping chip, which refuses every other setting, to a state that does not transmit.
// The firmware puts it to sleep while USB is suspended.
func (c *conn) wake() (woken bool, err error) {
	if asleep, err := c.holds(word(duplexMode, "sleep")); !asleep {
		return false, err
	}
	err = c.ensure(word(duplexMode, "alert"))
	return err == nil, err
}

func mayBeOn(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", radio.ErrMayBeOn, err)
}

// stopTones zeroes the generators that feed the transmitter whenever no buffer does.
func (c *conn) stopTones() error {
	const generators = 4
	for n := range generators {
		channel := attribute(fmt.Sprintf("%s OUTPUT altvoltage%d", transmitter.device, n))
		if err := c.ensure(number(channel+" scale", 0), number(channel+" raw", 0)); err != nil {
			return err
		}
	}
	return nil
}
