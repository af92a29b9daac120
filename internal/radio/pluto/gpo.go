package pluto

import (
	"fmt"
	"sync"

	"github.com/qomodem/qomodem/internal/radio"
)

// Pins is a set of the chip's general-purpose outputs: bit n is GPOn, for n of 0 to 3.
type Pins uint8

const (
	allPins Pins = 0x0f

	// manualBit of modeRegister makes the pins follow the top half of levelRegister.
	modeRegister, manualBit   = 0x26, 0x10
	levelRegister, levelShift = 0x27, 4
)

// GPO switches some of a Pluto's pins together. It is safe for concurrent use, and has a
// connection of its own, so it needs no Source or Sink and never waits for one.
type GPO struct {
	mask uint32 // in levelRegister

	mu      *sync.Mutex
	control control
	closed  bool
}

// gpoLocks has a mutex for each address, since a register takes several commands to change.
var gpoLocks sync.Map

// OpenGPO checks that the pins of the Pluto at HOST[:PORT] can be read. It changes nothing.
func OpenGPO(address string, pins Pins) (*GPO, error) {
	address, err := ParseAddress(address)
	if err != nil {
		return nil, err
	}
	if pins == 0 || pins&^allPins != 0 {
		return nil, named(address, fmt.Errorf("pin set %#b is not one or more of GPO0 to GPO3", pins))
	}
	mu, _ := gpoLocks.LoadOrStore(address, new(sync.Mutex))
	g := &GPO{mask: uint32(pins) << levelShift, mu: mu.(*sync.Mutex), control: control{address: address}}
	if _, err := g.Get(); err != nil {
		g.control.hangUp()
		return nil, err
	}
	return g, nil
}

// Set raises or lowers the pins, leaves the others alone, and reads the result back.
func (g *GPO) Set(on bool) error {
	var levels uint32
	if on {
		levels = g.mask
	}
	return g.do(func(c *conn) error {
		// Levels first, so that taking control cannot show a level left from earlier.
		if err := c.ensureBits(levelRegister, g.mask, levels); err != nil {
			return err
		}
		return c.ensureBits(modeRegister, manualBit, manualBit)
	})
}

// Get reports whether any of the pins is held high.
func (g *GPO) Get() (on bool, err error) {
	err = g.do(func(c *conn) error {
		mode, err := c.readRegister(phy, modeRegister)
		if err != nil {
			return err
		}
		levels, err := c.readRegister(phy, levelRegister)
		on = mode&manualBit != 0 && levels&g.mask != 0
		return err
	})
	return on, err
}

// Close disconnects, and leaves the pins as they are. A second call does nothing.
func (g *GPO) Close() error {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.closed = true
	g.control.hangUp()
	return nil
}

func (g *GPO) do(steps func(*conn) error) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.closed {
		return radio.ErrClosed
	}
	return named(g.control.address, g.control.do(steps))
}

// ensureBits gives the masked bits of one of the chip's registers the wanted value.
func (c *conn) ensureBits(address, mask, want uint32) error {
	value, err := c.readRegister(phy, address)
	if err != nil || value&mask == want {
		return err
	}
	if err := c.writeRegister(phy, address, value&^mask|want); err != nil {
		return err
	}
	if value, err = c.readRegister(phy, address); err == nil && value&mask != want {
		return fmt.Errorf("the GPO pins did not switch: register 0x%x still reads 0x%02x", address, value)
	}
	return err
}
