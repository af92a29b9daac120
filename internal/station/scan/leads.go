package scan

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100/channeliser"
	"github.com/qomodem/qomodem/internal/qo100/emission"
)

// pursuit says how the leads of one form are followed.
type pursuit struct {
	mode *modem.Mode
	// At most so many listeners are open, since each holds a picture or a slot.
	most int
	// A listener waits for a frame until firstSeconds after its latest lead, and for the next until nextSeconds.
	// If it has only leads for trialSeconds, they are false, and are not followed for restSeconds.
	firstSeconds, nextSeconds, trialSeconds float64
}

// FT8's listener must outlast a transmission and its decoding, and then a missed turn. KG-STV's picture ends after
// 30 s without a frame. SSTV's receiver says itself when its picture has ended.
var pursuits = map[emission.Form]pursuit{
	emission.FT8:   {named("ft8"), 4, 24, 65, 60},
	emission.SSTV:  {named("sstv"), 8, 10, 10, 30},
	emission.KGSTV: {named("kg-stv"), MaxChannels, 8, 30, 15},
}

func named(name string) *modem.Mode {
	mode, err := modem.ByName(name)
	if err != nil {
		panic(err) // The names of modes are kept for good.
	}
	return mode
}

// falseLead is a place where a form's leads have given no frames.
type falseLead struct {
	form                   emission.Form
	centreHz, untilSeconds float64
}

// listenerNear returns the first open listener within reach of a frequency that is of some sort, or nil.
func (s *Scanner) listenerNear(hz, reachHz float64, is func(*listener) bool) *listener {
	for _, l := range s.listeners {
		if !l.ending && math.Abs(l.CentreHz-hz) < reachHz && is(l) {
			return l
		}
	}
	return nil
}

// tunedTo reports whether a channel outside the scanner receives a mode, within reach of a frequency.
func (s *Scanner) tunedTo(mode *modem.Mode, hz, reachHz float64) bool {
	return slices.ContainsFunc(s.tuning.Tuned, func(t Tuned) bool {
		return (t.Mode.AutoDetect() == mode || t.Mode == modem.Any()) && math.Abs(t.CentreHz-hz) < reachHz
	})
}

// followPicture sees to it that SSTV or KG-STV has a listener, unless that has been tried.
func (s *Scanner) followPicture(lead emission.Lead) bool {
	// Two pictures cannot be had within overlapHz of each other.
	const overlapHz = 900
	mode, now := pursuits[lead.Form].mode, s.bank.Seconds()
	if slices.ContainsFunc(s.tuning.Taken, func(t Span) bool {
		return t.Holds(lead.CentreHz) && s.tunedTo(mode, lead.CentreHz, t.HighHz-t.LowHz)
	}) {
		return true
	}
	if l := s.listenerNear(lead.CentreHz, overlapHz, func(l *listener) bool { return l.form == lead.Form }); l != nil {
		if l.drawing || math.Abs(l.CentreHz-lead.CentreHz) < sameHz {
			l.sightedSeconds = now
			return true
		}
		l.ending = true // Another station has taken its turn, a little off.
	}
	if s.isFalse(lead, overlapHz) {
		return false
	}
	// The end of a picture that has been given out must not come again as one of its own.
	from := now - keptSeconds
	if lead.Form == emission.SSTV {
		from = max(from, s.ledger.attendedUntil(lead.CentreHz)-1)
	}
	if s.hasRoomFor(lead) {
		receiver, err := mode.NewReceiver(modem.Config{SampleRateHz: s.bank.ChannelRateHz(), SearchHz: searchHz})
		if err == nil { // A channel is wide enough, as a test shows.
			s.add(mode, s.sightingOf(lead), s.bank.Open(lead.CentreHz, from), receiver).form = lead.Form
		}
	}
	return true
}

func (s *Scanner) isFalse(lead emission.Lead, reachHz float64) bool {
	s.falseLeads = slices.DeleteFunc(s.falseLeads, func(f falseLead) bool { return s.bank.Seconds() > f.untilSeconds })
	return slices.ContainsFunc(s.falseLeads, func(f falseLead) bool {
		return f.form == lead.Form && math.Abs(f.centreHz-lead.CentreHz) < reachHz
	})
}

func (s *Scanner) sightingOf(lead emission.Lead) channeliser.Sighting {
	return channeliser.Sighting{
		CentreHz: lead.CentreHz, WidthHz: pursuits[lead.Form].mode.BandwidthHz,
		LevelDB: dsp.DB(lead.Power * s.survey.LookSeconds() / s.bank.BlockSeconds()),
	}
}

// hasRoomFor reports whether a lead may have a listener, and otherwise counts it as left out. One of its form that
// has had no frame lately makes room.
func (s *Scanner) hasRoomFor(lead emission.Lead) bool {
	const idleSeconds, untilNextLookSeconds = 30, 0.8
	now := s.bank.Seconds()
	open := slices.DeleteFunc(s.openListeners(), func(l *listener) bool { return l.form != lead.Form })
	room := len(open) < pursuits[lead.Form].most
	for _, l := range open {
		if !room && !l.drawing && now-max(l.heardSeconds, l.openedSeconds) > idleSeconds {
			l.ending, room = true, true
		}
	}
	if room && s.makeRoom(s.sightingOf(lead)) {
		return true
	}
	s.refusals = append(s.refusals, now+untilNextLookSeconds)
	return false
}

// dismissLed is dismiss for a listener that follows a lead.
func (s *Scanner) dismissLed(l *listener) {
	p, now := pursuits[l.form], s.bank.Seconds()
	switch {
	case l.ending, l.drawing:
	case l.form == emission.KGSTV && s.tunedTo(p.mode, l.CentreHz, searchHz) && now-l.heardSeconds > 2:
		l.ending = true // It has stayed for the rest of the picture that it had begun.
	case now-l.sightedSeconds > p.firstSeconds && (l.mode == nil || now-l.heardSeconds > p.nextSeconds):
		l.ending = true
	case now-max(l.openedSeconds, l.heardSeconds) > max(p.trialSeconds, p.nextSeconds*float64(min(l.good, 1))) &&
		!l.onUsualDial:
		l.ending = true
		s.falseLeads = append(s.falseLeads, falseLead{l.form, l.CentreHz, now + restSeconds})
	}
}
