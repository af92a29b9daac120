package desk

import (
	"cmp"
	"math"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/answer"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/station/scan"
)

// undecoded returns the signals that the scanner only names.
func (s *Snapshot) undecoded() (senders []Sender) {
	if !s.Scanning() {
		return nil
	}
	for _, o := range s.Station.Receive.Scan.Others {
		if o.AgoSeconds > lingerSeconds {
			continue
		}
		sender := Sender{
			Role: Undecoded, Emission: o.Emission, Present: true, On: o.On && s.Station.Listening,
			AgoSeconds: math.Floor(o.AgoSeconds), AtHz: cmp.Or(o.DownlinkHz, s.Station.Receive.ZeroHz+o.FreqHz),
			WidthHz: o.WidthHz, dialBelowHz: o.DialBelowHz,
		}
		sender.CN0dB = o.CN0dB
		if o.DownlinkHz != 0 {
			sender.DownlinkHz = math.Round(o.DownlinkHz - o.DialBelowHz) // People quote a voice by its dial.
		}
		senders = append(senders, sender)
	}
	return senders
}

// placeOf returns the dial and the way in which to hear a sender that is not Answerable.
func (s *Snapshot) placeOf(sender Sender) Memory {
	atHz := math.Round(cmp.Or(sender.AtHz, sender.DownlinkHz))
	switch sender.Emission {
	case scan.Voice:
		return Memory{math.Round(sender.AtHz - sender.dialBelowHz), settings.USB}
	case scan.LEILA:
		return Memory{atHz - modem.AudioCentreHz, settings.USB}
	case scan.CW, scan.Carrier:
		return Memory{atHz, settings.CW}
	case scan.UnknownData:
	}
	if logbook.IsFT8(sender.Mode) {
		atHz = s.ft8DialHz(atHz) + modem.AudioCentreHz
	}
	return Memory{math.Round(atHz/10) * 10, settings.Data}
}

// visit is a stay in the mode of a signal that was clicked on. Nothing of it is saved.
type visit struct {
	// mode is empty if there is none, and from is the mode to go back to.
	mode, from string
	centreHz   float64
}

// ListenTo tunes to a sender that is not Answerable. It plays one that is not decoded, and has the tuned channel
// decode any other until the operator tunes away or sends. The mode to send in stays as it is.
func (t *Tuning) ListenTo(sender Sender) error {
	running, _ := t.store.current()
	s := t.store.snapshot()
	switch {
	case s.Watching:
		return errWatchTunes
	case running == nil || !s.Tuned() || sender.AtHz == 0 && sender.DownlinkHz == 0:
		return errNoPlace
	case s.Station.Busy || s.Station.OnAir:
		return answer.ErrOnAir // Tuning would move the transmission onto the other signal.
	}
	place := s.placeOf(sender)
	if sender.Role == Undecoded {
		return t.Recall(place)
	}
	sets := append(s.wayTo(place.Way), s.tuning(place), api.Set{Key: "receive.mode", Text: sender.Mode})
	if err := do(running, api.SetAll{Sets: sets}); err != nil {
		return err
	}
	t.store.update(func(now *state) { now.view.visit = visit{sender.Mode, s.usualReceiveMode(), place.DialHz} })
	return t.store.worked(nil)
}

// usualReceiveMode returns the mode that is received but for a visit.
func (s *Snapshot) usualReceiveMode() string {
	if s.visit.mode != "" && s.visit.mode == s.Active.Receive.Mode {
		return s.visit.from
	}
	return s.Active.Receive.Mode
}

// leavesVisit reports whether a dial is out of earshot of the signal that is being visited.
func (s *Snapshot) leavesVisit(dialHz float64) bool {
	return s.visit.mode != "" && math.Abs(dialHz-s.DialOffsetHz()-s.visit.centreHz) > 2*modem.AudioCentreHz
}

func (t *Tuning) endVisit() error {
	running, _ := t.store.current()
	s := t.store.snapshot()
	t.store.update(func(s *state) { s.view.visit = visit{} })
	if usual := s.usualReceiveMode(); usual != s.Active.Receive.Mode && running != nil {
		return do(running, api.Set{Key: "receive.mode", Text: usual})
	}
	return nil
}
