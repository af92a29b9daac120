package scan

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/qo100/channeliser"
)

// Status is the state of the band at one moment. It never changes.
type Status struct {
	// Seconds is the time in the input up to which it has been scanned.
	Seconds float64
	// Signals are those from which frames are being heard, in rising order.
	Signals []Signal
	// Others are the signals that are only named, in rising order.
	Others []Other
	// View is the part of the band that is scanned. It is on the air, and empty unless that is known.
	View Span
	// Channels are open, of at most Limit. Shed more signals would have one but for that.
	Channels, Limit, Shed int
	// ShortOfMemory is set while signals are shed for that, and not for the processor's sake.
	ShortOfMemory bool

	occupancy channeliser.Occupancy
	zeroHz    float64
	firstID   int // of the scanner's channels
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
	status := &Status{
		Seconds: s.config.StartSeconds + s.bank.Seconds(), Limit: s.limit, Shed: len(s.refusals), firstID: s.firstID,
		ShortOfMemory: len(s.refusals) > 0 && s.limit < s.setLimit,
	}
	for _, l := range s.openListeners() {
		status.Channels++
		if l.hears(s.bank.Seconds()) {
			status.Signals = append(status.Signals, Signal{
				Channel: l.id, Mode: l.mode, FreqHz: l.CentreHz + s.tuning.RemovedHz,
				DownlinkHz: s.downlinkHz(l.CentreHz),
				CN0dB:      l.cn0dB, Good: l.good, Failed: l.failed,
			})
		}
	}
	slices.SortFunc(status.Signals, func(a, b Signal) int { return cmp.Compare(a.FreqHz, b.FreqHz) })
	for _, signal := range s.emissions.Signals(scene{s}) {
		status.Others = append(status.Others, s.other(signal))
	}
	if s.tuning.ZeroHz != 0 {
		span := s.span()
		status.View = Span{LowHz: s.downlinkHz(span.LowHz), HighHz: s.downlinkHz(span.HighHz)}
		status.occupancy, status.zeroHz = s.survey.Occupancy(), s.tuning.ZeroHz
	}
	s.status = status
}

// Places reports whether it is known where in the input a sender is. One that was heard before the beacon was
// locked has only the place that it had then, which says nothing once the SDR has moved.
func (s *Status) Places(sender Sender) bool {
	return sender.DownlinkHz != 0 || sender.channel < FirstChannel || sender.channel >= s.firstID
}

// QuietSeconds returns the time since a channel on the air held anything at all, speech and CW too.
// It is infinite if the channel never has, or is not in view.
func (s *Status) QuietSeconds(downlinkHz, widthHz float64) float64 {
	return s.occupancy.QuietSeconds(Span{
		LowHz:  downlinkHz - widthHz/2 - s.zeroHz,
		HighHz: downlinkHz + widthHz/2 - s.zeroHz,
	})
}

// FreeHz returns the channel in QO-100's digital segment that is nearest to a frequency, of those that
// have been quiet for a minute, or else for InUseSeconds. It is 0 if there is none in view.
func (s *Status) FreeHz(nearHz, widthHz float64) float64 {
	const longQuietSeconds = 60
	channels := qo100.DigitalChannels(widthHz)
	slices.SortStableFunc(channels, func(a, b float64) int {
		return cmp.Compare(math.Abs(a-nearHz), math.Abs(b-nearHz))
	})
	for _, seconds := range []float64{longQuietSeconds, InUseSeconds} {
		for _, hz := range channels {
			if s.View.Holds(hz-widthHz/2) && s.View.Holds(hz+widthHz/2) && s.QuietSeconds(hz, widthHz) > seconds {
				return hz
			}
		}
	}
	return 0
}
