package scan

import (
	"cmp"
	"slices"

	"github.com/qomodem/qomodem/internal/modem"
)

// Status is the state of the band at one moment. It never changes.
type Status struct {
	// Signals are those from which frames are being heard, in rising order.
	Signals []Signal
	// View is the part of the band that is scanned, and InUse the parts of that which have held
	// anything at all, speech and CW too, in the last 10 s. They are on the air, and empty
	// unless that is known.
	View  Span
	InUse []Span
	// Channels are open, of at most Limit. Shed more signals would have one but for that.
	Channels, Limit, Shed int
}

// Signal is a data signal.
type Signal struct {
	// Channel is in its events.
	Channel int
	Mode    *modem.Mode
	// FreqHz is its centre within the input, and DownlinkHz that on the air, or 0 if unknown.
	FreqHz, DownlinkHz float64
	CN0dB              float64
	// Good frames have decoded, and Failed ones were heard but did not.
	Good, Failed int
}

// Status returns the state after the latest look.
func (s *Scanner) Status() *Status { return s.status }

func (s *Scanner) publish() {
	status := &Status{Limit: s.limit, Shed: s.refused}
	for _, l := range s.openListeners() {
		if status.Channels++; l.mode != nil {
			status.Signals = append(status.Signals, Signal{
				Channel: l.id, Mode: l.mode, FreqHz: l.CentreHz + s.tuning.RemovedHz, DownlinkHz: s.downlinkHz(l.CentreHz),
				CN0dB: l.cn0dB, Good: l.good, Failed: l.failed,
			})
		}
	}
	slices.SortFunc(status.Signals, func(a, b Signal) int { return cmp.Compare(a.FreqHz, b.FreqHz) })
	if s.tuning.ZeroHz != 0 {
		onAir := func(span Span) Span { return Span{LowHz: s.downlinkHz(span.LowHz), HighHz: s.downlinkHz(span.HighHz)} }
		status.View = onAir(s.span())
		for _, span := range s.survey.InUse(inUseSeconds) {
			status.InUse = append(status.InUse, onAir(span))
		}
	}
	s.status = status
}
