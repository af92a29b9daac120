package scan

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
)

const (
	ledgerCellHz = 100
	// lateSeconds is how long after its end a frame may come out of its receiver.
	lateSeconds = 0.45
	// afterOverSeconds is a little less than a look, which from then on may lie wholly within an answer.
	afterOverSeconds = 0.3
)

// ledger knows, for each part of the band, up to when its signal is accounted for.
type ledger struct {
	lowHz float64
	cells []ledgerCell
}

type ledgerCell struct {
	// decodedSeconds is the end of the latest frame that decoded, and dueSeconds the time by
	// which the next should have been heard.
	decodedSeconds, dueSeconds float64
	// takenSeconds is when it was last left to a receiver outside the scanner.
	takenSeconds float64
	// shedSeconds is the time until which it is passed over, for want of a channel.
	shedSeconds float64
	// attendedSeconds is the time until which a receiver has, or awaits, frames of the signal, if only bad ones.
	attendedSeconds float64
}

func newLedger(span Span) ledger {
	never := ledgerCell{math.Inf(-1), math.Inf(-1), math.Inf(-1), math.Inf(-1), math.Inf(-1)}
	return ledger{span.LowHz, slices.Repeat([]ledgerCell{never}, int((span.HighHz-span.LowHz)/ledgerCellHz)+1)}
}

func (l ledger) index(hz float64) int {
	return min(max(int((hz-l.lowHz)/ledgerCellHz), 0), len(l.cells)-1)
}

func (l ledger) enter(r modem.Reception) {
	end, halfHz := r.StartSeconds+r.Seconds(), 0.45*r.Mode.SymbolRateHz
	due := end + r.Mode.FrameSeconds + lateSeconds*patience(r.Mode)
	if endsOver(r) {
		due = end + afterOverSeconds
	}
	l.attend(r.Mode, r.FreqHz, due)
	if !r.Decoded {
		return
	}
	for i := l.index(r.FreqHz - halfHz); i <= l.index(r.FreqHz+halfHz); i++ {
		l.cells[i].decodedSeconds, l.cells[i].dueSeconds = end, due
	}
}

// attend notes that a signal has a receiver until a time. A wide one may have skirts, or a tuning tone, anywhere in
// its SSB channel.
func (l ledger) attend(mode *modem.Mode, centreHz, untilSeconds float64) {
	halfHz := 1450.0
	if mode.BandwidthHz <= modem.NarrowHz && !isSlotted(mode) {
		halfHz = modem.NarrowHz / 2
	}
	for i := l.index(centreHz - halfHz); i <= l.index(centreHz+halfHz); i++ {
		l.cells[i].attendedSeconds = untilSeconds
	}
}

// attendedUntil returns until when the signal at a frequency needs no name, for it is heard or has been shed.
func (l ledger) attendedUntil(hz float64) float64 {
	cell := &l.cells[l.index(hz)]
	return max(cell.attendedSeconds, cell.shedSeconds)
}

// endsOver reports whether a frame says that no other follows. One that stands alone cannot.
func endsOver(r modem.Reception) bool {
	return r.Decoded && r.Last && (r.Kind == modem.KindLines || protocols.KindTraits(r.Kind).Numbered)
}

// leave notes that a span is being decoded elsewhere.
func (l ledger) leave(span Span, seconds float64) {
	for i := l.index(span.LowHz); i <= l.index(span.HighHz); i++ {
		l.cells[i].takenSeconds = seconds
	}
}

// shed notes that a span's signal is to be passed over for a while.
func (l ledger) shed(span Span, untilSeconds float64) {
	for i := l.index(span.LowHz); i <= l.index(span.HighHz); i++ {
		l.cells[i].shedSeconds = untilSeconds
	}
}

// isShed reports whether a frequency is being passed over.
func (l ledger) isShed(hz, seconds float64) bool { return l.cells[l.index(hz)].shedSeconds > seconds }

// accountsFor reports whether the scanner has given out a frame already.
func (l ledger) accountsFor(r modem.Reception) bool {
	return l.decodedUntil(r.FreqHz) > r.StartSeconds+r.Seconds()/2
}

// wasTaken reports whether a frame was left to a receiver outside the scanner.
func (l ledger) wasTaken(r modem.Reception) bool {
	return l.cells[l.index(r.FreqHz)].takenSeconds > r.StartSeconds+r.Seconds()
}

func (l ledger) decodedUntil(hz float64) float64 { return l.cells[l.index(hz)].decodedSeconds }

// decoding reports whether frames are coming from a frequency.
func (l ledger) decoding(hz, seconds float64) bool { return l.cells[l.index(hz)].dueSeconds > seconds }
