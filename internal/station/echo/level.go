// Package echo holds what a station learns from its own signal as it comes back. Its types are state
// machines: they have no lock, clock or I/O.
package echo

import (
	"fmt"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100/uplink"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	// TooStrongDB allows for the scatter of the measurement against the beacon.
	TooStrongDB = 0.3
	// aimDB is where the echo is held. The fastest mode needs all of the beacon's level.
	aimDB = -0.05
	// Within a transmission the level moves no faster than this. Every mode follows 4 dB/s at its threshold.
	fallDBPerS, riseDBPerS = 3, 1
	// A reading that is jumpDB over the estimate replaces it. Any other moves it by smoothShare.
	jumpDB, smoothShare = 0.5, 0.3
	// shownReadings is how many of a transmission's latest the meter averages: two seconds.
	shownReadings = 4
	// A signal that stays too strong is reported again after so much more of it.
	remindSeconds = 30
)

// LevelSettings are what the operator has set.
type LevelSettings struct {
	LevelDB float64
	// GainDB is that of an SDR, or nil.
	GainDB *float64
	Hold   bool
}

// Level keeps the echo from being stronger than the beacon. It estimates the gain of the whole path, and so knows
// the right level before a transmission begins. The zero value sends at full level, and only measures.
type Level struct {
	settings LevelSettings
	meter    uplink.Meter
	// pathDB is the echo over the beacon, for the mean power of a plain signal at full level.
	pathDB    float64
	pathKnown bool
	// sendingDB is the mean power now going out, on that scale.
	sendingDB float64
	sending   bool

	shown []shownReading
	// transmission is that of the latest reading.
	transmission int
	// untilRemindSeconds of a signal that is too strong may pass without another word.
	untilRemindSeconds float64
}

type shownReading struct{ seconds, overBeacon float64 }

// Configure takes the settings. The level makes up for a change of gain at once.
func (l *Level) Configure(s LevelSettings) {
	switch was, is := l.settings.GainDB, s.GainDB; {
	case was == nil && is == nil, was != nil && is != nil && *was == *is:
	case was != nil && is != nil:
		l.pathDB += *is - *was
		l.sendingDB -= *is - *was
		l.meter.Forget()
	default:
		l.pathKnown = false
		l.meter.Forget()
	}
	l.settings = s
}

// SettledDB returns the level for a signal whose mean power is riseDB over the plain one.
func (l *Level) SettledDB(riseDB float64) float64 {
	if !l.settings.Hold || !l.pathKnown {
		return l.settings.LevelDB
	}
	return min(l.settings.LevelDB, aimDB-l.pathDB-riseDB)
}

// NextDB returns the level at the end of the next seconds of a transmission. It glides
// towards SettledDB, but is never over the operator's level.
func (l *Level) NextDB(riseDB, seconds float64) float64 {
	wantedDB := l.SettledDB(riseDB) + riseDB
	if l.sending && l.settings.Hold && l.pathKnown {
		wantedDB = min(max(wantedDB, l.sendingDB-fallDBPerS*seconds), l.sendingDB+riseDBPerS*seconds)
	}
	levelDB := min(wantedDB-riseDB, l.settings.LevelDB)
	l.sending, l.sendingDB = true, levelDB+riseDB
	return levelDB
}

// Sent takes a block of a transmission as it goes out.
func (l *Level) Sent(baseband []complex64, rateHz float64) { l.meter.Sent(baseband, rateHz) }

// End ends a transmission.
func (l *Level) End() {
	l.meter.End()
	l.sending = false
}

// Heard takes a block of the channel. The beacon's power is on the same scale, or NaN if it is not locked.
func (l *Level) Heard(channel []complex64, rateHz, beaconPower float64) (notices []event.Notice) {
	for _, reading := range l.meter.Heard(channel, rateHz) {
		if reading.Transmission != l.transmission {
			l.transmission, l.shown = reading.Transmission, nil
		}
		if beaconPower > 0 {
			notices = append(notices, l.take(reading, beaconPower)...)
		}
	}
	return notices
}

// HeardElsewhere takes the readings of a whole transmission that did not come back on the channel.
func (l *Level) HeardElsewhere(readings []uplink.Reading, beaconPower float64) (notices []event.Notice) {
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
	return l.take(whole, beaconPower)
}

func (l *Level) take(r uplink.Reading, beaconPower float64) []event.Notice {
	overDB, sentDB := dsp.DB(r.HeardPower/beaconPower), dsp.DB(r.SentPower/(modem.Amplitude*modem.Amplitude))
	l.shown = append(l.shown[max(len(l.shown)-shownReadings+1, 0):], shownReading{r.Seconds, r.HeardPower / beaconPower})
	wasDB := l.SettledDB(0)
	if pathDB := overDB - sentDB; !l.pathKnown || pathDB > l.pathDB+jumpDB {
		l.pathDB, l.pathKnown = pathDB, true
	} else {
		l.pathDB += smoothShare * (pathDB - l.pathDB)
	}
	const text = "Your signal was %.1f dB stronger than the beacon"
	l.untilRemindSeconds -= r.Seconds
	switch {
	case overDB <= TooStrongDB:
		l.untilRemindSeconds = 0
	case l.untilRemindSeconds > 0 && wasDB-l.SettledDB(0) < 1:
	case l.settings.Hold:
		l.untilRemindSeconds = remindSeconds
		return []event.Notice{event.Notef(text+", so its level is lowered to the beacon's.", overDB)}
	default:
		l.untilRemindSeconds = remindSeconds
		return []event.Notice{event.Problemf(text+". Lower the level or the gain.", overDB)}
	}
	return nil
}

// LevelStatus is how the echo stands against the beacon.
type LevelStatus struct {
	// Measured is set once an echo has been compared with the beacon. OverBeaconDB is then that of the
	// latest transmission, or of the last two seconds of a long one.
	Measured     bool
	OverBeaconDB float64
	// LoweredDB is how far under the operator's level the signal is held.
	LoweredDB float64
}

// Status returns the state for a signal whose mean power is riseDB over the plain one.
func (l *Level) Status(riseDB float64) LevelStatus {
	status := LevelStatus{Measured: len(l.shown) > 0, LoweredDB: l.settings.LevelDB - l.SettledDB(riseDB)}
	var seconds, energy float64
	for _, r := range l.shown {
		seconds, energy = seconds+r.seconds, energy+r.seconds*r.overBeacon
	}
	if status.Measured {
		status.OverBeaconDB = dsp.DB(energy / seconds)
	}
	return status
}

// TooStrong reports whether the echo was stronger than the beacon.
func (s LevelStatus) TooStrong() bool { return s.Measured && s.OverBeaconDB > TooStrongDB }

// Holding says how far the level is lowered, or is empty if it is not.
func (s LevelStatus) Holding() string {
	if s.LoweredDB < TooStrongDB {
		return ""
	}
	return fmt.Sprintf("The level is held %.1f dB lower, at the beacon's.", s.LoweredDB)
}
