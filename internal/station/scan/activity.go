package scan

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/qo100/emission"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	// A sender stays listed for listedSeconds after its last frame, unless maxSenders were heard later.
	listedSeconds, maxSenders = 600, 500
	// Frames within sameSenderHz of each other are on one frequency.
	sameSenderHz = 400
)

// Sender is a station, a beacon, or all who send FT8 above one dial. The figures are those of its latest frame.
type Sender struct {
	// Call is empty until it has named itself.
	Call string
	Mode *modem.Mode
	// FreqHz is its centre within the input, and DownlinkHz that on the air, or 0 if unknown.
	FreqHz, DownlinkHz float64
	CN0dB              float64
	// Good frames have decoded, and Failed ones were heard but did not.
	Good, Failed int
	// Echo marks this station's own signal.
	Echo bool
	// AgoSeconds have passed since that frame was heard, and On is set while the next may still come.
	AgoSeconds float64
	On         bool

	heardSeconds float64
	ended        bool // with that frame
	channel      int  // that heard it
	// payload is that of the latest good frame, of which so many copies have come in a row.
	payload string
	copies  int
}

// Activity lists who has been heard. The zero value is ready.
type Activity struct {
	senders []*Sender // the longest unheard first
}

// Hear takes a frame that has just come out of a receiver.
func (a *Activity) Hear(f event.Frame, seconds float64) {
	switch {
	case f.Drawing != nil:
		f.From = cmp.Or(f.From, f.Drawing.From)
	case isSlotted(f.Mode):
		f = a.onChannel(f)
	}
	sender := a.take(f, seconds)
	if sender == nil {
		return
	}
	sender.heardSeconds, sender.CN0dB = seconds, f.CN0dB
	if f.Decoded {
		sender.Call, sender.Mode = cmp.Or(f.From, sender.Call), f.Mode
		sender.FreqHz, sender.DownlinkHz = f.FreqHz, f.DownlinkHz
		sender.Good, sender.Echo, sender.ended, sender.channel = sender.Good+1, f.Echo, endsOver(f.Reception), f.Channel
		if sender.payload != string(f.Payload) {
			sender.payload, sender.copies = string(f.Payload), 0
		}
		sender.copies++
	} else {
		sender.Failed++
	}
	stale := max(len(a.senders)+1-maxSenders, 0)
	for stale < len(a.senders) && seconds-a.senders[stale].heardSeconds > listedSeconds {
		stale++
	}
	a.senders = append(slices.Delete(a.senders, 0, stale), sender)
}

// onChannel returns a message of FT8 or FT4 as nobody's, in the middle of its channel. Away from the usual dial, that
// is where the first was heard.
func (a *Activity) onChannel(f event.Frame) event.Frame {
	const channelHz = 2 * emission.FT8CentreHz
	var moveHz float64
	if aboveHz := f.DownlinkHz - qo100.FT8DialHz; aboveHz > 0 && aboveHz < channelHz {
		moveHz = modem.AudioCentreHz - aboveHz
	} else if i := slices.IndexFunc(a.senders, func(s *Sender) bool {
		return s.Mode == f.Mode && math.Abs(s.apartHz(f)) < 2*modem.AudioCentreHz
	}); i >= 0 {
		moveHz = a.senders[i].apartHz(f)
	}
	f.From, f.FreqHz = "", f.FreqHz+moveHz
	if f.DownlinkHz != 0 {
		f.DownlinkHz += moveHz
	}
	return f
}

// take removes a frame's sender from the list, or makes one. A frame that failed cannot make one.
func (a *Activity) take(f event.Frame, seconds float64) *Sender {
	var found *Sender
	for i, s := range slices.Backward(a.senders) {
		same := s.sent(f, seconds)
		if found != nil && (found.Call != "" || f.From == "") {
			// After the SDR has moved, a station's frames make a second row until their downlink is known again.
			same = s.Call == found.Call && (s.Call != "" || s.Mode == found.Mode)
		}
		if !same || !s.near(f) {
			continue
		}
		if namesItselfLate(f) && s.Call == "" && f.From != "" {
			s.Good, s.Failed = s.copies, 0 // Only the opening copies are known to be this station's.
		}
		a.senders = slices.Delete(a.senders, i, i+1)
		if found == nil {
			found = s
		} else {
			found.Call, found.Good, found.Failed = cmp.Or(found.Call, s.Call), found.Good+s.Good, found.Failed+s.Failed
		}
	}
	if found == nil && f.Decoded {
		return &Sender{}
	}
	return found
}

// namesItselfLate reports whether a frame's sender names itself only after some frames, which until then make a
// sender of their own. They may be an answer, however soon they follow another station's.
func namesItselfLate(f event.Frame) bool {
	return f.Decoded && protocols.KindTraits(f.Kind).NamesSenderLate
}

// sent reports whether a frame may be the sender's, by its call sign or by its place in a transmission.
func (s *Sender) sent(f event.Frame, seconds float64) bool {
	continues := s.Mode == f.Mode && s.on(seconds) && (!namesItselfLate(f) || s.Call == "")
	return s.Call == f.From && (f.From != "" || s.Mode == f.Mode) || continues && (f.From == "" || s.Call == "")
}

func (s *Sender) near(f event.Frame) bool { return math.Abs(s.apartHz(f)) < sameSenderHz }

// apartHz returns how far above a frame the sender is.
func (s *Sender) apartHz(f event.Frame) float64 {
	if s.DownlinkHz != 0 && f.DownlinkHz != 0 {
		return s.DownlinkHz - f.DownlinkHz
	}
	return s.FreqHz - f.FreqHz
}

func (s *Sender) on(seconds float64) bool {
	// The middle beacon's frames come every 8 s, though each is shorter, FT8's every 15 s, and SSTV may fade.
	const beaconSeconds, graceSeconds = 20, 1
	switch ago := seconds - s.heardSeconds; {
	case s.ended:
		return ago < lateSeconds
	case !s.Mode.CanSend():
		return ago < beaconSeconds
	default:
		return ago < s.Mode.FrameSeconds+graceSeconds
	}
}

// Senders returns the list as it stands at a time, in rising order of frequency.
func (a *Activity) Senders(seconds float64) (list []Sender) {
	for _, s := range a.senders {
		if entry := *s; seconds-s.heardSeconds <= listedSeconds {
			entry.AgoSeconds, entry.On = max(seconds-s.heardSeconds, 0), s.on(seconds)
			list = append(list, entry)
		}
	}
	slices.SortStableFunc(list, func(a, b Sender) int {
		if a.DownlinkHz != 0 || b.DownlinkHz != 0 {
			return cmp.Compare(a.DownlinkHz, b.DownlinkHz)
		}
		return cmp.Compare(a.FreqHz, b.FreqHz)
	})
	return list
}
