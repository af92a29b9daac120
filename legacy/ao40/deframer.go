package ao40

import (
	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/dsp/tokenbucket"
	"github.com/qomodem/qomodem/legacy/format"
	"github.com/qomodem/qomodem/legacy/internal/sliding"
)

// maxMissingSymbols is more than a FEC block can do without.
const maxMissingSymbols = fecSymbols / 2

// deframer tries each symbol as the end of a block. Its window holds a FEC block
// and the symbol before, which is the first bit's reference.
type deframer struct {
	window   *sliding.Window
	fec      *fecDecoder
	uncoded  bool
	repairs  tokenbucket.Bucket
	describe func(data []byte) format.Frame
}

func newBeaconDeframer() psk.Deframer {
	return &deframer{
		window: sliding.NewWindow(1 + fecSymbols), fec: newFECDecoder(1), describe: bulletin,
		uncoded: true, repairs: tokenbucket.Every(100, 20),
	}
}

func newFUNcubeDeframer() psk.Deframer {
	return &deframer{window: sliding.NewWindow(1 + fecSymbols), fec: newFECDecoder(0), describe: funcubeFrame}
}

// Push implements psk.Deframer.
func (d *deframer) Push(symbols []complex64) []psk.Found { return d.window.Push(symbols, d.detect) }

// Flush implements psk.Deframer.
func (d *deframer) Flush() []psk.Found { return d.window.Pad(maxMissingSymbols, d.detect) }

func (d *deframer) detect() []psk.Found {
	soft, now := d.window.Soft(), d.window.End()
	if d.fec.synchronised(soft) {
		if data, ok := d.fec.decode(soft, now); ok {
			return d.window.Found(d.describe(data), 1, fecSymbols)
		}
	}
	const reference = fecSymbols - uncodedSymbols
	if d.uncoded && sliding.Matches(soft[reference:], uncodedSync, uncodedSyncDeviations) && d.repairs.Take(now) {
		if data, repaired, ok := decodeUncoded(d.window.LLR()[reference+uncodedSyncBits:]); ok {
			frame := d.describe(data)
			frame.Repaired = repaired
			return d.window.Found(frame, reference+1, uncodedSymbols)
		}
	}
	return nil
}
