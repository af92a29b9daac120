// Package echo holds what a station learns from its own signal as it comes back: which frames are its own, the level
// against the beacon, the mode that gets through, and the uplink's error. It has no lock, clock or I/O.
package echo

import (
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100/uplink"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/world"
)

// Tracker follows each transmission out and back.
type Tracker struct {
	view   *world.View
	frames frames
	ladder Ladder
	level  level

	hold     *uplink.Hold // nil unless the uplink is held
	offsetHz *float64     // of the latest echo
	search   *Search      // nil unless the uplink is being found
	sending  sending
	audio    *audio // nil unless the latest transmission is audio
	siren    siren

	// other is how the latest other station was heard, at otherSeconds.
	other        *link.Report
	otherSeconds float64
}

// sending is the transmission under way.
type sending struct {
	started      bool
	startSeconds float64
	steering     *uplink.Steering // nil unless the uplink is held
	levelDB      float64
	audio        bool
}

// New returns a tracker that has heard nothing.
func New(view *world.View) *Tracker {
	t := &Tracker{view: view}
	t.ladder = Ladder{view: view, level: &t.level}
	t.Configure()
	t.resetHold()
	return t
}

// Configure follows a change of the settings.
func (t *Tracker) Configure() {
	tx := t.view.Transmit
	regained := t.level.configure(levelSettings{levelDB: tx.LevelDB, gainDB: tx.GainDB, hold: tx.HoldLevel})
	if f := t.follower(); regained && f != nil {
		f.Forget()
	}
}

// resetHold starts from the error in the settings.
func (t *Tracker) resetHold() {
	t.hold = nil
	if tx := t.view.Transmit; tx.UplinkErrorHz != nil && tx.HoldUplink && t.view.CanSteer() {
		t.hold = uplink.NewHold(*tx.UplinkErrorHz)
	}
}

// errorHz returns what is now known of the uplink's error.
func (t *Tracker) errorHz() (hz, driftHzPerS float64) {
	if t.hold == nil {
		return t.view.StoredErrorHz(), 0
	}
	return t.hold.At(t.view.Seconds)
}

// start dates a transmission by its first use, since opening a sink takes time.
func (t *Tracker) start(riseDB float64) *sending {
	s := &t.sending
	if !s.started {
		s.started, s.startSeconds, s.levelDB = true, t.view.Seconds, t.level.settledDB(riseDB)
		if t.hold != nil {
			s.steering = t.hold.Steer(s.startSeconds)
		}
		if s.audio {
			t.audio.correctedHz, _ = t.errorHz()
		} else {
			t.audio = nil // What is left of its echo must not make frames jump.
		}
	}
	return s
}

// UplinkErrorHz is as in transmit.Hooks.
func (t *Tracker) UplinkErrorHz(seconds float64) float64 {
	s := t.start(t.view.RiseDB(t.view.FixedMode()))
	if s.audio {
		return t.audio.correctedHz
	}
	if s.steering == nil {
		return t.view.StoredErrorHz()
	}
	return s.steering.Advance(s.startSeconds + seconds)
}

// LevelDB is as in transmit.Hooks.
func (t *Tracker) LevelDB(riseDB, seconds float64) float64 {
	t.siren.listen(t.view)
	if t.start(riseDB).audio {
		return t.audioLevelDB(seconds)
	}
	t.sending.levelDB = t.level.nextDB(riseDB, seconds)
	return t.sending.levelDB
}

// SentSignal takes a block of the transmission as it goes out.
func (t *Tracker) SentSignal(baseband []complex64, rateHz float64) {
	switch {
	case t.sending.audio:
		t.sentAudio(baseband, rateHz)
	case t.search != nil:
		t.search.finder.Sent(baseband, rateHz)
	case t.view.Input.Listening && t.view.Input.Beacon != nil:
		t.level.meter.Sent(baseband, rateHz)
	}
}

// SentFrame takes a frame that starts so many seconds into the transmission.
func (t *Tracker) SentFrame(frame modem.Frame, seconds float64) {
	s := t.start(t.view.RiseDB(frame.Mode))
	sent := sentFrame{
		Frame: frame, atSeconds: s.startSeconds + seconds + frame.Seconds()/2,
		correctedHz: t.view.StoredErrorHz(), levelDB: s.levelDB, finding: t.search != nil,
	}
	if s.steering != nil {
		sent.correctedHz = s.steering.Peek(sent.atSeconds)
	}
	if sent.finding {
		t.search.burst.expect(sent)
	}
	t.frames.expect(sent)
}

// EndTransmission follows each, however it has ended.
func (t *Tracker) EndTransmission() {
	t.level.end()
	t.sending = sending{}
	if f := t.follower(); f != nil {
		f.End()
	}
}

// HearChannel takes a block of the tuned channel.
func (t *Tracker) HearChannel(samples []complex64, rateHz float64) {
	if beacon := t.view.Input.Beacon; beacon != nil {
		for _, notice := range t.level.hear(samples, rateHz, beacon.BeaconPower) {
			t.view.Tell(notice)
		}
	}
}

// Hear learns the level and the frequency of our echo, and the level of others. It reports whether the frame is our
// own. Only a station of our own link protocol gets a signal report: no other could read one.
func (t *Tracker) Hear(frame event.Frame) (ours bool) {
	if !frame.Decoded {
		if sent, due := t.frames.likeliest(frame.Mode, t.view.Seconds); frame.Channel == 0 && due {
			t.ladder.miss(frame.Mode)
			t.ladder.hear(t.ladder.plainCN0dB(frame.Mode, frame.CN0dB) - sent.levelDB)
		}
		return false
	}
	if protocols.KindTraits(frame.Kind).CommonFrames && !t.mayBeOurs(frame) {
		return false
	}
	sent, ours := t.frames.claim(frame.Frame)
	if ours && !sent.finding {
		t.ladder.hear(t.ladder.plainCN0dB(frame.Mode, frame.CN0dB) - sent.levelDB)
		t.followFrequency(sent, frame.FreqHz)
	} else if frame.Kind == modem.KindLink && frame.From != "" && frame.From != t.view.Call && frame.Channel == 0 {
		t.other, t.otherSeconds = &link.Report{Call: frame.From, CN0dB: frame.CN0dB}, t.view.Seconds
	}
	return ours
}

// mayBeOurs judges a frame that other stations send too. Theirs must not be taken for one of ours whose echo was
// lost, or the uplink would be steered by their frequency.
func (t *Tracker) mayBeOurs(frame event.Frame) bool {
	if frame.From == "" {
		return t.Due(frame.Mode)
	}
	return frame.From == t.view.Call
}

// followFrequency measures the uplink by an echo that came down at freqHz in the input.
func (t *Tracker) followFrequency(sent sentFrame, freqHz float64) {
	if !t.view.Input.BeaconLocked() {
		return
	}
	t.offsetHz = new(t.view.Input.ZeroHz + freqHz - t.view.FrequencyHz)
	if t.hold != nil {
		t.hold.Measure(sent.atSeconds, sent.correctedHz+*t.offsetHz)
	}
}

// Due reports whether the echo of a frame in a mode could be arriving now. That is all that can be known of a
// frame which did not decode.
func (t *Tracker) Due(mode *modem.Mode) bool {
	_, due := t.frames.likeliest(mode, t.view.Seconds)
	return due
}

// Report returns how the last other station was heard, or nil.
func (t *Tracker) Report() *link.Report {
	if t.view.Seconds-t.otherSeconds > staleSeconds {
		return nil
	}
	return t.other
}

// Ladder returns the choice of modes by the echo.
func (t *Tracker) Ladder() *Ladder { return &t.ladder }

// Status returns what is known of the uplink, and of the level in a mode.
func (t *Tracker) Status(mode *modem.Mode) (api.Uplink, api.Level) {
	u := api.Uplink{Held: t.hold != nil, EchoOffsetHz: t.offsetHz}
	u.ErrorHz, u.DriftHzPerS = t.errorHz()
	if t.sending.audio {
		return u, t.level.status(t.level.riseDB)
	}
	return u, t.level.status(t.view.RiseDB(mode))
}
