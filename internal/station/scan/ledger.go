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
}

func newLedger(span Span) ledger {
	never := ledgerCell{math.Inf(-1), math.Inf(-1), math.Inf(-1), math.Inf(-1)}
	return ledger{span.LowHz, slices.Repeat([]ledgerCell{never}, int((span.HighHz-span.LowHz)/ledgerCellHz)+1)}
}

func (l ledger) index(hz float64) int {
	return min(max(int((hz-l.lowHz)/ledgerCellHz), 0), len(l.cells)-1)
}

func (l ledger) enter(r modem.Reception) {
	if !r.Decoded {
		return
	}
	end, halfHz := r.StartSeconds+r.Mode.FrameSeconds, 0.45*r.Mode.SymbolRateHz
	due := end + r.Mode.FrameSeconds + lateSeconds*patience(r.Mode)
	if endsOver(r) {
		due = end + afterOverSeconds
	}
	for i := l.index(r.FreqHz - halfHz); i <= l.index(r.FreqHz+halfHz); i++ {
		l.cells[i].decodedSeconds, l.cells[i].dueSeconds = end, due
	}
}

// endsOver reports whether a frame says that no other follows. One that stands alone cannot.
func endsOver(r modem.Reception) bool {
	return r.Decoded && r.Last && protocols.KindTraits(r.Kind).Numbered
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

// accountsFor reports whether a frame has been given out already, by the scanner or outside it.
func (l ledger) accountsFor(r modem.Reception) bool {
	cell := l.cells[l.index(r.FreqHz)]
	return cell.decodedSeconds > r.StartSeconds+r.Mode.FrameSeconds/2 ||
		cell.takenSeconds > r.StartSeconds+r.Mode.FrameSeconds
}

func (l ledger) decodedUntil(hz float64) float64 { return l.cells[l.index(hz)].decodedSeconds }

// decoding reports whether frames are coming from a frequency.
func (l ledger) decoding(hz, seconds float64) bool { return l.cells[l.index(hz)].dueSeconds > seconds }
