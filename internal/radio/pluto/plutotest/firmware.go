package plutotest

import "time"

// Firmware is a board and what it runs. What follows of F5OEO's tezuka was read in its
// netlists, device trees and watchconsoletx.sh, at 127c92a.
type Firmware int

const (
	// Stock is ADI's own, whose FPGA can divide either direction's rate by 8.
	Stock Firmware = iota
	// TezukaPluto offers that division, but transmits undivided and receives nothing with it.
	TezukaPluto
	// TezukaPlutoPlus does not offer it.
	TezukaPlutoPlus
	// TezukaLibreSDR divides only when transmitting, as do the Fishball and the E200.
	TezukaLibreSDR
)

// scriptPause is the time between two polls of tezuka's PTT script.
const scriptPause = time.Second

// trueDivider is what the FPGA does, where stream.divider is what the driver remembers.
func (b *board) trueDivider(s *stream) float64 {
	switch {
	case s == b.receive:
		return s.divider
	case b.config.Firmware == TezukaPluto:
		return 1 / b.config.TransmitPace
	}
	return s.divider / b.config.TransmitPace
}

// receives is false while the receiver is switched to Maia SDR's idle down-converter.
func (b *board) receives() bool { return b.config.Firmware == Stock || b.receive.divider == 1 }

// bootScript does what the PTT script does on starting.
func (b *board) bootScript() {
	b.values[calibrationMode], b.registers[gpoMode] = "manual_tx_quad", gpoManual
	b.pollScript()()
}

// pollScript keys GPO0 if a block has been transmitted since the last poll, and unkeys it if
// not. Being a shell script, it writes some time after it has looked: when finish is called.
func (b *board) pollScript() (finish func()) {
	const gpo0 = 0x10
	levels, powerDown := b.registers[gpoLevels]&^gpo0, "1"
	if b.transmit.moved {
		levels, powerDown = levels|gpo0, "0"
	}
	b.transmit.moved, b.selected[phy] = false, gpoLevels
	return func() {
		if b.config.PowerSave {
			b.values[transmitPowerDown] = powerDown
		}
		b.registers[gpoLevels], b.selected[phy] = levels, gpoLevels
	}
}

// PollScript begins one poll of tezuka's PTT script, so that a test can have it cross a command.
func (p *Pluto) PollScript() (finish func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	write := p.board.pollScript()
	return func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		write()
	}
}

// runScript lets the script's time pass.
func (b *board) runScript(elapsed time.Duration) {
	if b.config.Firmware == Stock || b.config.HoldScript {
		return
	}
	b.sincePoll += elapsed
	if b.sincePoll >= scriptPause {
		b.sincePoll = 0
		b.pollScript()()
	}
}
