package scan

import (
	"bytes"
	"errors"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/qo100/emission"
)

// slotModes are sent in slots, by many stations above one dial. One listener takes both.
var slotModes = []*modem.Mode{named("ft8"), named("ft4")}

// slotReachHz on each side of its centre, a listener of those holds the whole of a signal.
const slotReachHz = 1850

func isSlotted(mode *modem.Mode) bool { return slices.Contains(slotModes, mode) }

// slotReceiver gives the messages of all the slotModes in a wide channel.
type slotReceiver []modem.Receiver

func newSlotReceiver(rateHz float64) (receivers slotReceiver, err error) {
	for _, mode := range slotModes {
		receiver, modeErr := mode.NewReceiver(modem.Config{
			SampleRateHz: rateHz, CentreHz: modem.AudioCentreHz - emission.FT8CentreHz, SearchHz: searchHz,
		})
		receivers, err = append(receivers, receiver), errors.Join(err, modeErr)
	}
	return receivers, err
}

func (r slotReceiver) Process(samples []complex64) (heard []modem.Reception) {
	for _, receiver := range r {
		heard = append(heard, receiver.Process(samples)...)
	}
	return heard
}

func (r slotReceiver) Flush() (heard []modem.Reception) {
	for _, receiver := range r {
		heard = append(heard, receiver.Flush()...)
	}
	return heard
}

func (r slotReceiver) Signal() modem.Signal { return r[0].Signal() }

func (s *Scanner) slotListenerOn(hz float64) *listener {
	return s.listenerNear(hz, slotReachHz, func(l *listener) bool { return l.form == emission.FT8 })
}

// watchUsualDial keeps a listener on FT8's dial while anything is there, however weak.
func (s *Scanner) watchUsualDial() {
	const movedHz = 100
	hz, span := qo100.FT8DialHz-s.tuning.ZeroHz, s.bank.Span()
	if s.tuning.ZeroHz == 0 || !span.Holds(hz) || !span.Holds(hz+2*emission.FT8CentreHz) {
		s.usualDial = nil
		return
	}
	if s.usualDial == nil || math.Abs(s.usualDial.Hz-hz) > movedHz {
		s.usualDial = emission.NewDial(s.bank, hz)
	}
	if power := s.usualDial.Look(); power > 0 {
		s.followSlots(emission.Lead{Form: emission.FT8, CentreHz: hz + emission.FT8CentreHz, Power: power})
	}
}

// followSlots sees to it that FT8 or FT4 has a listener, unless that has been tried.
func (s *Scanner) followSlots(lead emission.Lead) bool {
	usual := s.usualDial != nil && math.Abs(s.usualDial.Hz+emission.FT8CentreHz-lead.CentreHz) < slotReachHz
	if usual {
		lead.CentreHz = s.usualDial.Hz + emission.FT8CentreHz
	} else if s.config.Real && math.Abs(lead.CentreHz-emission.FT8CentreHz) < slotReachHz {
		lead.CentreHz = emission.FT8CentreHz // Audio has its dial at 0 Hz.
	}
	if l := s.slotListenerOn(lead.CentreHz); l != nil && (l.onUsualDial || !usual) {
		l.sightedSeconds = s.bank.Seconds()
		return true
	}
	if !usual && s.isFalse(lead, slotReachHz) {
		return false
	}
	if !s.hasRoomFor(lead) {
		return true
	}
	receiver, err := newSlotReceiver(s.bank.ChannelRateHz())
	if err != nil {
		return false // A channel is wide enough, as a test shows.
	}
	l := s.add(slotModes[0], s.sightingOf(lead), s.bank.OpenWide(lead.CentreHz, 0), receiver)
	l.form, l.onUsualDial = emission.FT8, usual
	if usual {
		l.channel, l.samples = s.usualDial.Open()
		l.channel.StartSeconds -= float64(len(l.samples)) / s.bank.ChannelRateHz()
	}
	return true
}

// isNewMessage reports false for one that has come from an overlapping channel, or is for the tuned one to give.
func (s *Scanner) isNewMessage(r modem.Reception) bool {
	const rememberedSeconds, sameSeconds, sameMessageHz = 60, 2, 20
	s.messages = slices.DeleteFunc(s.messages, func(m modem.Reception) bool {
		return m.StartSeconds < s.bank.Seconds()-rememberedSeconds
	})
	if s.tunedTo(r.Mode, r.FreqHz+modem.AudioCentreHz-emission.FT8CentreHz, slotReachHz) ||
		slices.ContainsFunc(s.messages, func(m modem.Reception) bool {
			return bytes.Equal(m.Payload, r.Payload) && math.Abs(m.StartSeconds-r.StartSeconds) < sameSeconds &&
				math.Abs(m.FreqHz-r.FreqHz) < sameMessageHz
		}) {
		return false
	}
	s.messages = append(s.messages, r)
	return true
}
