package pluto

import (
	"fmt"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
)

// Pins is a set of the chip's general-purpose outputs: bit n is GPOn, for n of 0 to 3.
type Pins uint8

const (
	allPins Pins = 0x0f

	// manualBit of modeRegister makes the pins follow the top half of levelRegister.
	modeRegister, manualBit   = 0x26, 0x10
	levelRegister, levelShift = 0x27, 4

	// tezuka's PTT script reads all the levels and writes them back, which can undo a lowering for
	// good. So lowered pins are looked at again after secondLook, when any such write has come.
	secondLook = 300 * time.Millisecond
)

// GPO switches some of a Pluto's pins together. It is safe for concurrent use, and has a
// connection of its own, so it needs no Source or Sink and never waits for one.
type GPO struct {
	mask uint32 // in levelRegister

	mu      *sync.Mutex
	control control
	closed  bool
	// lookAt is when lowered pins are due their second look, or zero.
	lookAt time.Time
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
	return g.do(func(c *conn) error {
		g.lookAt = time.Time{}
		if on {
			return c.setLevels(g.mask, g.mask)
		}
		err := c.setLevels(g.mask, 0)
		if err == nil {
			g.lookAt = time.Now().Add(secondLook)
			time.AfterFunc(secondLook, func() { _ = g.do(g.lookAgain) }) // After a failure, Close tries again.
		}
		return err
	})
}

func (c *conn) setLevels(mask, levels uint32) error {
	// Levels first, so that taking control cannot show a level left from earlier.
	if err := c.ensureBits(levelRegister, mask, levels); err != nil {
		return err
	}
	return c.ensureBits(modeRegister, manualBit, manualBit)
}

func (g *GPO) lookAgain(c *conn) error {
	if g.lookAt.IsZero() || time.Now().Before(g.lookAt) {
		return nil
	}
	err := c.ensureBits(levelRegister, g.mask, 0)
	if err == nil {
		g.lookAt = time.Time{}
	}
	return err
}

// Get reports whether any of the pins is held high.
func (g *GPO) Get() (on bool, err error) {
	err = g.do(func(c *conn) error {
		mode, err := c.readChipRegister(modeRegister)
		if err != nil {
			return err
		}
		levels, err := c.readChipRegister(levelRegister)
		on = mode&manualBit != 0 && levels&g.mask != 0
		return err
	})
	return on, err
}

// Close disconnects, and leaves the pins as they were last set. A second call does nothing.
func (g *GPO) Close() error {
	g.mu.Lock()
	defer g.mu.Unlock()
	var err error
	if !g.closed && !g.lookAt.IsZero() {
		time.Sleep(time.Until(g.lookAt))
		err = g.control.do(g.lookAgain)
	}
	g.closed = true
	g.control.hangUp()
	return named(g.control.address, err)
}

func (g *GPO) do(steps func(*conn) error) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.closed {
		return radio.ErrClosed
	}
	return named(g.control.address, g.control.do(func(c *conn) error {
		c.timeout = keyedTimeout
		return steps(c)
	}))
}

// ensureBits gives the masked bits of one of the chip's registers the wanted value.
func (c *conn) ensureBits(address, mask, want uint32) error {
	value, err := c.readChipRegister(address)
	if err != nil || value&mask == want {
		return err
	}
	if err := c.writeRegister(phy, address, value&^mask|want); err != nil {
		return err
	}
	value, err = c.readChipRegister(address)
	if err == nil && value&mask != want {
		return fmt.Errorf("the GPO pins did not switch: register 0x%x still reads 0x%02x", address, value)
	}
	return err
}
