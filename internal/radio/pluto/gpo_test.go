package pluto

import (
	"errors"
	"testing"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
)

func (b *bench) gpo(address string, pins Pins) *GPO {
	g, err := OpenGPO(address, pins)
	must(b.t, err)
	b.t.Cleanup(func() { _ = g.Close() })
	return g
}

func (b *bench) setPins(g *GPO, on bool, want uint8) {
	b.t.Helper()
	must(b.t, g.Set(on))
	if got, err := g.Get(); got != on || err != nil || b.State().GPO != want {
		b.t.Errorf("after Set(%v), Get gave %v, %v and the pins are %04b, want %04b", on, got, err, b.State().GPO, want)
	}
}

func TestGPOKeepsOtherBits(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	other := b.otherProgram()
	must(t, errors.Join(other.writeRegister(phy, 0x26, 0x80), other.writeRegister(phy, 0x27, 0x23)))
	g := b.gpo(b.Address, 0b0101)
	wantRegisters := func(wantMode, wantLevels uint32) {
		t.Helper()
		mode, _ := other.readRegister(phy, 0x26)
		levels, _ := other.readRegister(phy, 0x27)
		if mode != wantMode || levels != wantLevels {
			t.Errorf("the registers are %#x and %#x, want %#x and %#x", mode, levels, wantMode, wantLevels)
		}
	}
	wantRegisters(0x80, 0x23)
	b.setPins(g, true, 0b0111)
	wantRegisters(0x90, 0x73)
	b.setPins(g, false, 0b0010)
	if s := b.State(); s.TransmitGainDB != 79 || !s.TransmitLOOn {
		t.Errorf("the transmitter was touched: %+v", s)
	}
}

func TestGPOOutlivesItsOwner(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	first := b.gpo(b.Address, 1)
	b.setPins(first, true, 1)
	must(t, first.Close())
	if err := first.Set(false); !errors.Is(err, radio.ErrClosed) {
		t.Errorf("Set after Close gave %v", err)
	}
	second := b.gpo(b.Address, 0b11)
	if on, err := second.Get(); !on {
		t.Errorf("a raised pin reads as low (%v)", err)
	}
	b.setPins(second, false, 0)
}

func TestGPOFailsAndRecovers(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	g := b.gpo(b.Address, 1)
	b.setPins(g, true, 1)
	b.answer("WRITE "+string(registerAccess(phy))+" 0x27 ", 1) // taken, to no effect
	wantError(t, g.Set(false), "did not switch")
	b.setFault(nil)
	b.Disconnect()
	b.setPins(g, false, 0)
	b.Unplug()
	wantError(t, g.Set(true), b.Address)
	b.Replug()
	b.setPins(g, true, 1)
	for _, pins := range []Pins{0, 0x10} {
		_, err := OpenGPO(b.Address, pins)
		wantError(t, err, "GPO0 to GPO3")
	}
}
