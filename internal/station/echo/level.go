package echo

import (
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100/uplink"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	// aimDB is where the echo is held. The fastest mode needs all of the beacon's level.
	aimDB = -0.05
	// Within a transmission the level moves no faster than this. Every mode follows 4 dB/s at its threshold.
	fallDBPerS, riseDBPerS = 3, 1
	// Audio has no receiver to mind, and must be at the beacon's level soon.
	audioFallDBPerS, audioRiseDBPerS = 20, 6
	// A reading that is jumpDB over the estimate replaces it. Any other moves it by smoothShare.
	jumpDB, smoothShare = 0.5, 0.3
	// shownReadings is how many of a transmission's latest the meter averages: two seconds.
	shownReadings = 4
	// A signal that stays too strong is reported again after so much more of it.
	remindSeconds = 30
	// Syllables differ, so audio that is held is reported only from audioSlackDB over the beacon.
	audioSlackDB = 1
	// Each siren lowers the level by sirenDB, down to mostSirenDB under the operator's.
	sirenDB, mostSirenDB = 3, 20
)

// levelSettings are what the operator has set.
type levelSettings struct {
	levelDB float64
	// gainDB is that of an SDR, or nil.
	gainDB *float64
	hold   bool
}

// level keeps the echo from being stronger than the beacon. It estimates the gain of the whole path, and so knows
// the right level before a transmission begins. The zero value sends at full level, and only measures.
type level struct {
	settings levelSettings
	meter    uplink.Meter
	// pathDB is the echo over the beacon, for the mean power of a plain signal at full level.
	pathDB    float64
	pathKnown bool
	// sendingDB is the mean power now going out, on that scale.
	sendingDB float64
	sending   bool
	// audio is set while that goes out, and riseDB is that of the latest signal.
	audio  bool
	riseDB float64
	// ceilingDB is the level that LEILA has forced, or nil.
	ceilingDB *float64

	shown []shownReading
	// transmission is that of the latest reading.
	transmission int
	// untilRemindSeconds of a signal that is too strong may pass without another word.
	untilRemindSeconds float64
}

type shownReading struct{ seconds, overBeacon float64 }

// configure takes the settings. The level makes up for a change of gain at once, and reports whether there was one.
// An operator who changes the level or the gain has answered any siren.
func (l *level) configure(s levelSettings) (regained bool) {
	regained = true
	switch was, is := l.settings.gainDB, s.gainDB; {
	case was == nil && is == nil, was != nil && is != nil && *was == *is:
		regained = false
	case was != nil && is != nil:
		l.pathDB += *is - *was
		l.sendingDB -= *is - *was
		l.meter.Forget()
	default:
		l.pathKnown = false
		l.meter.Forget()
	}
	if regained || s.levelDB != l.settings.levelDB {
		l.ceilingDB = nil
	}
	l.settings = s
	return regained
}

// settledDB returns the level for a signal whose mean power is riseDB over the plain one.
func (l *level) settledDB(riseDB float64) float64 {
	levelDB := l.settings.levelDB
	if l.ceilingDB != nil {
		levelDB = min(levelDB, *l.ceilingDB)
	}
	if l.settings.hold && l.pathKnown {
		levelDB = min(levelDB, aimDB-l.pathDB-riseDB)
	}
	return levelDB
}

// heedSiren lowers the level for good, at least to the beacon's, and returns how far under the operator's that is.
func (l *level) heedSiren() (loweredDB float64) {
	ceilingDB := l.settledDB(l.riseDB) - sirenDB
	if l.pathKnown {
		ceilingDB = min(ceilingDB, aimDB-l.pathDB-l.riseDB)
	}
	l.ceilingDB = new(max(ceilingDB, l.settings.levelDB-mostSirenDB))
	return l.settings.levelDB - l.settledDB(l.riseDB)
}

// nextDB returns the level at the end of the next seconds of a transmission. It glides
// towards settledDB, but is never over the operator's level.
func (l *level) nextDB(riseDB, seconds float64) float64 {
	wantedDB := l.settledDB(riseDB) + riseDB
	fallDB, climbDB := fallDBPerS*seconds, riseDBPerS*seconds
	if l.audio {
		fallDB, climbDB = audioFallDBPerS*seconds, audioRiseDBPerS*seconds
	}
	if l.sending && (l.settings.hold && l.pathKnown || l.ceilingDB != nil) {
		wantedDB = min(max(wantedDB, l.sendingDB-fallDB), l.sendingDB+climbDB)
	}
	levelDB := min(wantedDB-riseDB, l.settings.levelDB)
	l.sending, l.sendingDB, l.riseDB = true, levelDB+riseDB, riseDB
	return levelDB
}

// end ends a transmission.
func (l *level) end() {
	l.meter.End()
	l.sending, l.audio = false, false
}

// hear takes a block of the channel. The beacon's power is on the same scale, or NaN if it is not locked.
func (l *level) hear(channel []complex64, rateHz, beaconPower float64) (notices []event.Notice) {
	for _, reading := range l.meter.Heard(channel, rateHz) {
		if reading.Transmission != l.transmission {
			l.transmission, l.shown = reading.Transmission, nil
		}
		if beaconPower > 0 {
			notices = append(notices, l.take(reading, beaconPower, api.TooStrongDB)...)
		}
	}
	return notices
}

// hearWhole takes the readings of a whole transmission that did not come back on the channel.
func (l *level) hearWhole(readings []uplink.Reading, beaconPower float64) (notices []event.Notice) {
	if len(readings) == 0 || !(beaconPower > 0) {
		return nil
	}
	var whole uplink.Reading
	for _, r := range readings {
		whole.Seconds += r.Seconds
		whole.SentPower += r.SentPower / float64(len(readings))
		whole.HeardPower += r.HeardPower / float64(len(readings))
	}
	l.shown, l.untilRemindSeconds = nil, 0
	return l.take(whole, beaconPower, api.TooStrongDB)
}

// hearAudio takes a reading of audio, which stands for its last two seconds by itself.
func (l *level) hearAudio(r uplink.Reading, beaconPower float64) []event.Notice {
	l.shown = nil
	if l.settings.hold {
		return l.take(r, beaconPower, audioSlackDB)
	}
	return l.take(r, beaconPower, api.TooStrongDB)
}

// take tells of a reading that is more than slackDB over the beacon.
func (l *level) take(r uplink.Reading, beaconPower, slackDB float64) []event.Notice {
	overDB, sentDB := dsp.DB(r.HeardPower/beaconPower), dsp.DB(r.SentPower/(modem.Amplitude*modem.Amplitude))
	l.shown = l.shown[max(len(l.shown)-shownReadings+1, 0):]
	l.shown = append(l.shown, shownReading{r.Seconds, r.HeardPower / beaconPower})
	wasDB := l.settledDB(0)
	if pathDB := overDB - sentDB; !l.pathKnown || pathDB > l.pathDB+jumpDB {
		l.pathDB, l.pathKnown = pathDB, true
	} else {
		l.pathDB += smoothShare * (pathDB - l.pathDB)
	}
	const text = "Your signal was %.1f dB stronger than the beacon"
	l.untilRemindSeconds -= r.Seconds
	switch {
	case overDB <= slackDB:
		l.untilRemindSeconds = 0
	case l.untilRemindSeconds > 0 && wasDB-l.settledDB(0) < 1:
	case l.settings.hold:
		l.untilRemindSeconds = remindSeconds
		return []event.Notice{event.Notef(text+", so its level is lowered to the beacon's.", overDB)}
	default:
		l.untilRemindSeconds = remindSeconds
		return []event.Notice{event.Problemf(text+". Lower the level or the gain.", overDB)}
	}
	return nil
}

// status returns the state for a signal whose mean power is riseDB over the plain one.
func (l *level) status(riseDB float64) api.Level {
	status := api.Level{Measured: len(l.shown) > 0, LoweredDB: l.settings.levelDB - l.settledDB(riseDB)}
	status.Siren = l.ceilingDB != nil && *l.ceilingDB == l.settledDB(riseDB)
	var seconds, energy float64
	for _, r := range l.shown {
		seconds, energy = seconds+r.seconds, energy+r.seconds*r.overBeacon
	}
	if status.Measured {
		status.OverBeaconDB = dsp.DB(energy / seconds)
	}
	return status
}
