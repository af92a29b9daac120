package echo

import (
	"fmt"
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/ssb"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/qo100/uplink"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	// An echo that is over astrayHz off is outside the channel. One over offHz is worth a word, if it is not corrected.
	astrayHz, offHz = 1000, 100
	// A program's audio that has stayed under quietDB has not begun. It has shown its level after shownSeconds.
	quietDB, shownSeconds = -20, 0.5
)

// audio is a transmission of single sideband, until its echo is over.
type audio struct {
	speech      bool
	seed        uint64
	frequencyHz float64
	// follower is nil until the beacon is locked. It began at followedSeconds on the station's clock.
	follower        *uplink.Follower
	followedSeconds float64
	// seconds have been sent, the latest with a correction of correctedHz.
	seconds, correctedHz float64
	loudness             loudness
}

// loudness is how loud the syllables of audio are at full level, against the mean power of a frame. It is taken to
// be the most that the exciter gives, until a program proves to send less.
type loudness struct {
	dB float64
	// A block's amplitude glides from one of these to the other.
	from, to float64
	// power is the mean over about a syllable, and most its greatest in the seconds since it began.
	power, most, seconds float64
}

func (l *loudness) take(baseband []complex64, seconds float64) {
	amplitude := modem.Amplitude * (l.from + l.to) / 2
	l.power += (dsp.MeanPower(baseband)/(amplitude*amplitude) - l.power) * min(seconds/ssb.SyllableSeconds, 1)
	l.most = max(l.most, l.power)
	if dsp.DB(l.most) > quietDB {
		l.seconds += seconds
	}
	if l.seconds > shownSeconds {
		l.dB = max(min(dsp.DB(l.most), 0), l.dB-audioRiseDBPerS*seconds)
	}
}

// BeginAudio precedes a transmission of speech, or of another program's audio. The seed must differ between stations.
func (t *Tracker) BeginAudio(speech bool, seed uint64) {
	t.audio = &audio{speech: speech, seed: seed, frequencyHz: t.view.FrequencyHz}
	t.sending.audio, t.level.audio = true, true
}

func (t *Tracker) follower() *uplink.Follower {
	if t.audio == nil {
		return nil
	}
	return t.audio.follower
}

// audioLevelDB returns the level at the end of the next seconds, with any mark.
func (t *Tracker) audioLevelDB(seconds float64) float64 {
	a, in := t.audio, &t.view.Input
	if a.follower == nil && in.Listening && in.BeaconLocked() {
		if follower, err := uplink.NewFollower(in.Format.RateHz, a.speech, a.seed); err == nil {
			a.follower, a.followedSeconds = follower, t.sending.startSeconds+a.seconds
		}
	}
	levelDB := t.level.nextDB(a.loudness.dB, seconds)
	if a.follower != nil {
		levelDB += a.follower.MarkDB(seconds)
	}
	l := &a.loudness
	if l.from, l.to = l.to, math.Sqrt(dsp.FromDB(levelDB)); l.from == 0 {
		l.from = l.to
	}
	return levelDB
}

// sentAudio takes a block at that level, and decides its correction.
func (t *Tracker) sentAudio(baseband []complex64, rateHz float64) {
	a, seconds := t.audio, float64(len(baseband))/rateHz
	if t.hold != nil {
		a.correctedHz = t.hold.SteerAudio(a.correctedHz, t.sending.startSeconds+a.seconds+seconds/2, seconds)
	}
	a.seconds += seconds
	if !a.speech { // The next syllable may always be a louder one.
		a.loudness.take(baseband, seconds)
	}
	if a.follower != nil {
		a.follower.Sent(baseband, rateHz, a.correctedHz)
	}
}

// HearWide takes a block of the whole input. An error says why the audio that is going out must stop.
func (t *Tracker) HearWide(wide []complex64) (stop error) {
	f, in := t.follower(), &t.view.Input
	if f == nil {
		return nil
	}
	if f.Done() || f.InputHz() != in.Format.RateHz {
		t.audio.follower = nil
		return nil
	}
	for _, r := range f.Heard(wide, t.audio.frequencyHz-in.ZeroHz) {
		if !in.BeaconLocked() {
			continue
		}
		r.AtSeconds += t.audio.followedSeconds
		t.offsetHz = new(r.OffsetHz)
		if r.First {
			stop = t.foundAudio(r)
		} else if t.hold != nil {
			t.hold.Measure(r.AtSeconds, r.ErrorHz)
		}
		if in.Beacon.BeaconPower > 0 {
			for _, notice := range t.level.hearAudio(r.Reading, in.Beacon.BeaconPower) {
				t.view.Tell(notice)
			}
		}
	}
	return stop
}

// foundAudio takes the first reading of an echo. Like a search, that stores an error which was unknown or far out.
func (t *Tracker) foundAudio(r uplink.AudioReading) (stop error) {
	tx, astray := &t.view.Transmit, math.Abs(r.OffsetHz) > astrayHz
	holds := tx.HoldUplink && t.view.CanSteer()
	switch beacon := t.view.Input.Beacon; {
	case holds && (t.hold == nil || astray):
		tx.UplinkErrorHz = new(math.Round(r.ErrorHz))
		t.resetHold()
		overDB := dsp.DB(r.HeardPower / beacon.BeaconPower)
		found := event.Uplink{ErrorHz: *tx.UplinkErrorHz, CN0dB: beacon.BeaconCN0dB + overDB, Corrected: true}
		if beacon.BeaconPower > 0 {
			found.OverBeaconDB = &overDB
		}
		t.view.Tell(found)
	case !holds && math.Abs(r.OffsetHz) > offHz:
		t.view.Tell(event.Problemf("Your echo is %+.0f Hz from the frequency.", r.OffsetHz))
	}
	if t.hold != nil {
		t.hold.Resume(r.AtSeconds, r.ErrorHz, r.DriftHzPerS)
	}
	if !astray {
		return nil
	}
	advice := "correct the transmitter's frequency first"
	if holds {
		advice = "that is corrected, so you may transmit again"
	}
	if segment, ok := qo100.Protected(t.audio.frequencyHz+r.OffsetHz, ssb.WidthHz); ok {
		return fmt.Errorf("its echo was %+.1f kHz off, in the segment for the %s; %s",
			r.OffsetHz/1e3, segment.Use, advice)
	}
	// The SDR is tuned only at the start, and a signal that is moved past the edge of its stream would alias.
	if edgeHz := math.Abs(t.view.CentreHz(radio.Format{})-r.OffsetHz) + ssb.WidthHz; holds && tx.RateHz != 0 &&
		edgeHz > tx.RateHz/2 {
		return fmt.Errorf("its echo was %+.1f kHz off, too far to move it while it is sent; %s", r.OffsetHz/1e3, advice)
	}
	return nil
}

// Look returns an attempt to find the echo of audio, or nil if none is due. It may be run on any goroutine, and
// Looked must follow.
func (t *Tracker) Look() *uplink.Look {
	if f := t.follower(); f != nil && t.view.Input.BeaconLocked() {
		return f.Look()
	}
	return nil
}

// Looked takes a look that has been run.
func (t *Tracker) Looked(look *uplink.Look) {
	if f := t.follower(); f != nil {
		f.Adopt(look)
	}
}
