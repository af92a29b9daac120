package pluto

import (
	"fmt"
	"strconv"
)

// statusRegister holds a streaming device's loss flags until they are written back.
const statusRegister = 0x80000088

// blocksPerCheck spaces out the looks at it, whose round trips hold up the samples.
const blocksPerCheck = 4

func registerAccess(device string) attribute { return attribute(device + " DEBUG direct_reg_access") }

func (c *conn) readRegister(device string, address uint32) (uint32, error) {
	if err := c.write(registerAccess(device), fmt.Sprintf("0x%x", address)); err != nil {
		return 0, err
	}
	reading, err := c.read(registerAccess(device))
	if err != nil {
		return 0, err
	}
	value, err := strconv.ParseUint(reading, 0, 32)
	if err != nil {
		return 0, fmt.Errorf("reading register 0x%x of %s: %w", address, device, unexpected(reading))
	}
	return uint32(value), nil
}

// readChipRegister reads until two readings agree. The choice of register is shared with the
// firmware's scripts, which can change it between our two commands.
func (c *conn) readChipRegister(address uint32) (uint32, error) {
	const attempts = 6
	var last uint32
	for n := range attempts {
		value, err := c.readRegister(phy, address)
		if err != nil || n > 0 && value == last {
			return value, err
		}
		last = value
	}
	return 0, fmt.Errorf("register 0x%x of %s keeps changing", address, phy)
}

func (c *conn) writeRegister(device string, address, value uint32) error {
	return c.write(registerAccess(device), fmt.Sprintf("0x%x 0x%x", address, value))
}

// takeLoss reports whether samples have been lost since the last call.
func (c *conn) takeLoss(way *direction) (bool, error) {
	status, err := c.readRegister(way.device, statusRegister)
	if err != nil || status&way.lossBit == 0 {
		return false, err
	}
	return true, c.writeRegister(way.device, statusRegister, way.lossBit)
}
