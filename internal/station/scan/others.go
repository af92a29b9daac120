package scan

import (
	"github.com/qomodem/qomodem/internal/qo100/emission"
	"github.com/qomodem/qomodem/internal/station/event"
)

// Emission is a kind of signal that is named without being decoded. It is also its name in JSON.
type Emission = emission.Kind

// The emissions.
const (
	Voice       = emission.Voice
	CW          = emission.CW
	Carrier     = emission.Carrier
	LEILA       = emission.LEILA
	UnknownData = emission.UnknownData
)

// Other is a signal that gives no frames.
type Other struct {
	Emission Emission
	// FreqHz is its centre within the input, and DownlinkHz that on the air, or 0 if unknown.
	FreqHz, DownlinkHz, WidthHz float64
	// DialBelowHz is how far under its centre a voice has its suppressed carrier. It is 0 for the others.
	DialBelowHz float64
	CN0dB       float64
	// AgoSeconds have passed since it was last seen. On is set while that may be only a pause.
	AgoSeconds float64
	On         bool
}

// Naming says that a signal has been given its name, at a time in the input. Only a scanner that Announces gives
// it, so it is not among the events that every user of a station must know.
type Naming struct {
	event.Event // nil; it only makes this one
	Other
	Seconds float64
}

// Listing has the Others as they stood when the input ended, since no Status outlasts that. It is given as a Naming is.
type Listing struct {
	event.Event // nil
	Others      []Other
}

// watch has the signals named, and follows the leads that turn up among them.
func (s *Scanner) watch() {
	// The CW beacons lie on the transponder's very edges.
	const beyondHz = 1000
	s.attend()
	spectrum, fresh := s.survey.Spectrum()
	if !fresh {
		return
	}
	s.watchUsualDial()
	span := s.span()
	view := emission.View{
		Within:  Span{LowHz: span.LowHz - beyondHz, HighHz: span.HighHz + beyondHz},
		SpikeHz: -s.tuning.RemovedHz, ZeroHz: s.tuning.ZeroHz, Audio: s.config.Real,
	}
	for _, signal := range s.emissions.Look(spectrum, view, scene{s}) {
		if s.config.Announces {
			seconds := s.config.StartSeconds + s.bank.Seconds()
			s.frames = append(s.frames, Naming{Other: s.other(signal), Seconds: seconds})
		}
	}
}

// attend notes the places whose signals have a receiver, though the ledger sees no frames of theirs.
func (s *Scanner) attend() {
	now := s.bank.Seconds()
	for _, t := range s.tuning.Tuned {
		if t.Hears != nil {
			s.ledger.attend(t.Hears, t.CentreHz, now)
		}
	}
	for _, l := range s.listeners {
		if l.drawing || l.family == beacon {
			s.ledger.attend(l.family, l.CentreHz, now)
		}
	}
}

func (s *Scanner) other(signal emission.Signal) Other {
	return Other{
		Emission: signal.Kind, FreqHz: signal.CentreHz + s.tuning.RemovedHz, DownlinkHz: s.downlinkHz(signal.CentreHz),
		WidthHz: signal.WidthHz, DialBelowHz: signal.DialBelowHz, CN0dB: signal.CN0dB,
		AgoSeconds: signal.AgoSeconds, On: signal.On,
	}
}

// scene is what a scanner tells its watch.
type scene struct{ *Scanner }

func (s scene) DecodedUntil(hz float64) float64 { return s.ledger.attendedUntil(hz) }

func (s scene) Tries(hz float64) bool {
	const trySeconds, reachHz = 2, 400
	return s.listenerNear(hz, reachHz, func(l *listener) bool {
		return l.form == 0 && s.bank.Seconds()-l.openedSeconds < trySeconds
	}) != nil
}

func (s scene) Hears(hz float64) bool { return s.slotListenerOn(hz) != nil }

func (s scene) Follow(lead emission.Lead) bool {
	if lead.Form == emission.FT8 {
		return s.followSlots(lead)
	}
	return s.followPicture(lead)
}
