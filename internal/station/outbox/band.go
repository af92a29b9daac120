package outbox

import (
	"cmp"
	"math"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/scan"
	"github.com/qomodem/qomodem/internal/station/world"
)

// FadeSeconds is how long the scanner's looks may hold a signal after its end. Our own comes back
// through the buffers and the satellite for ownEchoSeconds.
const FadeSeconds, ownEchoSeconds = 1, 2.5

// Band knows who is on the band, and so where a signal would be unwelcome.
type Band struct {
	view     *world.View
	activity scan.Activity
	// echoedSeconds is the time by which all of our latest transmission has come back.
	echoedSeconds float64
	// misplaced is the latest place that was sent on against the band plan, and tooWide the latest mode that it
	// finds too wide.
	misplaced place
	tooWide   *modem.Mode
	// misplacedAudio is the latest segment in which audio was sent against the band plan.
	misplacedAudio string
}

type place struct{ downlinkHz, widthHz float64 }

// NewBand returns a band on which nobody has been heard.
func NewBand(view *world.View) *Band { return &Band{view: view} }

// Hear lists a frame's sender.
func (b *Band) Hear(frame event.Frame) {
	if in := &b.view.Input; in.Scans && (in.Scan != nil || frame.Channel >= scan.FirstChannel) {
		b.activity.Hear(frame, b.view.Seconds)
	}
}

// Senders returns who has been heard lately, in rising order of frequency.
func (b *Band) Senders() []scan.Sender { return b.activity.Senders(b.view.Seconds) }

// FreeHz returns the nearest free channel for a signal of a width, or 0 if none is in view.
func (b *Band) FreeHz(widthHz float64) float64 {
	if in := &b.view.Input; in.Listening && in.Scan != nil {
		return in.Scan.FreeHz(b.view.FrequencyHz, widthHz)
	}
	return 0
}

// Clash returns nil unless a signal of a width that began now would fall on another, or where the band plan has no
// place for it.
func (b *Band) Clash(widthHz float64) *api.Clash {
	clash := api.Clash{DownlinkHz: b.view.FrequencyHz, Plan: b.Objection(widthHz)}
	clash.InUse, clash.Call = b.InUse(widthHz)
	if !clash.InUse && clash.Plan == "" {
		return nil
	}
	clash.FreeHz = b.FreeHz(widthHz)
	return &clash
}

// InUse reports whether another signal is on the channel, or was in the last 10 s, and whose it is if that is known.
// A station there that has finished its over may be answered. Only a station that scans can tell.
func (b *Band) InUse(widthHz float64) (inUse bool, by string) {
	band, hz, now := b.view.Input.Scan, b.view.FrequencyHz, b.view.Seconds
	if !b.view.Input.Listening || band == nil || hz == 0 {
		return false, ""
	}
	// Up to this time, all on the channel was our own signal, or that of a station which may be answered.
	knownSeconds := b.echoedSeconds
	for _, other := range b.Senders() {
		apartHz := math.Abs(other.DownlinkHz - hz)
		if other.On && !other.Echo && apartHz < (widthHz+other.Mode.SymbolRateHz)/2 {
			return true, cmp.Or(other.Call, "a station in "+other.Mode.Name)
		}
		if apartHz < other.Mode.BandwidthHz/4 {
			knownSeconds = max(knownSeconds, now-other.AgoSeconds+FadeSeconds)
		}
	}
	usedSeconds := b.view.Input.ZeroSeconds + band.Seconds - band.QuietSeconds(hz, widthHz)
	return usedSeconds > max(now-scan.InUseSeconds, knownSeconds), ""
}

// Objection is the band plan's to a signal of a width on the tuned channel. It is empty where such a signal is
// welcome, is refused outright, or has been sent before.
func (b *Band) Objection(widthHz float64) string {
	before := b.misplaced
	if before.downlinkHz == b.view.FrequencyHz && (widthHz <= modem.NarrowHz || before.widthHz > modem.NarrowHz) {
		return ""
	}
	return b.view.PlaceAdvice(widthHz)
}

// Begin warns of what is amiss with a transmission that nobody has held back.
func (b *Band) Begin(widthHz float64) {
	if clash := b.Clash(widthHz); clash != nil {
		b.view.Tell(event.Problemf("%v", clash))
	}
	b.Accept(widthHz)
	if advice := b.view.WidthAdvice(); advice != "" && b.tooWide != b.view.FixedMode() {
		b.tooWide = b.view.FixedMode()
		b.view.Tell(event.Notef("In %s, %s.", b.tooWide.Name, advice))
	}
}

// Accept ends the band plan's objection to a signal of a width on the tuned channel.
func (b *Band) Accept(widthHz float64) {
	if b.Objection(widthHz) != "" {
		b.misplaced = place{b.view.FrequencyHz, widthHz}
	}
}

// AudioObjection is the band plan's to speech, or to another program's audio, on the tuned channel. It is empty in
// a segment where that has been sent before.
func (b *Band) AudioObjection(speech bool) string {
	advice := qo100.AudioAdvice(b.view.FrequencyHz, speech)
	if !b.view.OnRadio() || advice == b.misplacedAudio {
		return ""
	}
	return advice
}

// AcceptAudio ends that objection.
func (b *Band) AcceptAudio(speech bool) {
	b.misplacedAudio = cmp.Or(b.AudioObjection(speech), b.misplacedAudio)
}

// EndTransmission follows each, however it has ended.
func (b *Band) EndTransmission() { b.echoedSeconds = b.view.Seconds + ownEchoSeconds }
