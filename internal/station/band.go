package station

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/scan"
)

const (
	// The scanner's looks hold a signal for up to fadeSeconds after its end, and our own comes back
	// through the buffers and the satellite for ownEchoSeconds.
	fadeSeconds, ownEchoSeconds = 1, 2.5
)

// Clash says that the tuned channel is in use, or that the band plan has no place for the signal there.
type Clash struct {
	DownlinkHz float64
	// Plan is the band plan's objection, or empty. InUse is set if another signal is there.
	Plan  string
	InUse bool
	// Call is that of a station that is sending data there, or empty.
	Call string
	// FreeHz is the nearest free channel in the digital segment, or 0 if none is in view.
	FreeHz float64
}

func (c *Clash) String() string {
	text := fmt.Sprintf("%.4f MHz is in use", c.DownlinkHz/1e6)
	if c.Call != "" {
		text += " by " + c.Call
	}
	switch {
	case !c.InUse:
		text = fmt.Sprintf("%.4f MHz is no place for this signal: %s", c.DownlinkHz/1e6, c.Plan)
	case c.Plan != "":
		text += ", and " + c.Plan
	}
	if c.FreeHz != 0 {
		text += fmt.Sprintf(". %.4f MHz is free", c.FreeHz/1e6)
	}
	return text + "."
}

// noteActivity lists a frame's sender.
func (s *Station) noteActivity(frame event.Frame) {
	if s.config.Scan == receive.NoScan {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.input.Status().Scan == nil && frame.Channel < scan.FirstChannel {
		return
	}
	s.activity.Hear(frame, s.clock())
}

// Clash returns nil unless a transmission that began now would fall on another signal: one that is on the
// channel, or was in the last 10 s. A station there that has finished its over may be answered. Only a
// station that scans can tell. It also objects to a place that the band plan gives to other signals, until
// something has been sent there.
func (s *Station) Clash() *Clash {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.outbox.busy() || !s.connections.machine.Idle() {
		return nil
	}
	return s.objection()
}

// place is a frequency, and a width of signal there.
type place struct{ downlinkHz, widthHz float64 }

// objection is called with s.mu held.
func (s *Station) objection() *Clash {
	clash, here := s.clashLocked(), place{s.settings.FrequencyHz, s.mode().BandwidthHz}
	plan := s.planObjection(here)
	if plan == "" {
		return clash
	}
	if clash == nil {
		clash = &Clash{DownlinkHz: here.downlinkHz}
		if s.listens && s.input.Status().Scan != nil {
			clash.FreeHz = s.input.Status().Scan.FreeHz(here.downlinkHz, here.widthHz)
		}
	}
	clash.Plan = plan
	return clash
}

// planObjection is empty where the signal is welcome, is refused outright, or has been sent before. The caller
// holds s.mu.
func (s *Station) planObjection(p place) string {
	setup, before := s.setupFor(s.settings), s.outbox.misplaced
	if !setup.OnRadio() || p.downlinkHz == 0 || setup.Check(0) != nil ||
		before.downlinkHz == p.downlinkHz && (p.widthHz <= modem.NarrowHz || before.widthHz > modem.NarrowHz) {
		return ""
	}
	return qo100.PlaceAdvice(p.downlinkHz, p.widthHz)
}

func (s *Station) clashLocked() *Clash {
	if !s.listens || s.outbox.onAir {
		return nil
	}
	band, hz, widthHz := s.input.Status().Scan, s.settings.FrequencyHz, s.mode().BandwidthHz
	if band == nil || hz == 0 {
		return nil
	}
	senders := s.activity.Senders(s.clock())
	on := slices.IndexFunc(senders, func(other scan.Sender) bool {
		return other.On && !other.Echo && math.Abs(other.DownlinkHz-hz) < (widthHz+other.Mode.SymbolRateHz)/2
	})
	// Up to this time, all on the channel was our own signal, or that of a station which may be answered.
	knownSeconds := s.echoedSeconds
	for _, other := range senders {
		if math.Abs(other.DownlinkHz-hz) < other.Mode.BandwidthHz/4 {
			knownSeconds = max(knownSeconds, s.clock()-other.AgoSeconds+fadeSeconds)
		}
	}
	usedSeconds := s.clockSeconds + band.Seconds - band.QuietSeconds(hz, widthHz)
	if on < 0 && usedSeconds <= max(s.clock()-scan.InUseSeconds, knownSeconds) {
		return nil
	}
	clash := &Clash{DownlinkHz: hz, InUse: true, FreeHz: band.FreeHz(hz, widthHz)}
	if on >= 0 {
		clash.Call = cmp.Or(senders[on].Call, "a station in "+senders[on].Mode.Name)
	}
	return clash
}
