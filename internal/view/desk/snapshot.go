package desk

import (
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
)

// Source is what the desk is listening to.
type Source int

// The sources.
const (
	None Source = iota
	Radio
	Simulator
	Recording
	CableTest
)

// Snapshot is all that the window shows. Nothing that it refers to changes later.
type Snapshot struct {
	Source Source
	// Settings are the operator's, and Active those of the station that is running.
	// Recording has those of the latest recording, with its path as the source.
	Settings, Active, Recording settings.Settings
	// Profiles are as they were last read, or nil if they cannot be.
	Profiles settings.Profiles
	// Station is zero while there is none.
	Station api.Status
	// Run counts the stations that have been started.
	Run int
	// Problem is the latest error, while it lasts.
	Problem     string
	Preferences Preferences
	tried       trials
	visit       visit

	ChatView
	FileView
	PlaybackView
	SkyView
	Beacon BeaconView
	// Revision changes whenever the chat, the gallery or the frames do.
	Revision int

	SimulatedCN0dB float64
	// SimulatedDish makes the simulator an SDR on the whole transponder, not a rig.
	SimulatedDish bool
	// SimulatedPartner puts a second station on the channel of a simulator that is no dish.
	SimulatedPartner bool
	// simulatedVoice is set while that stands in for a microphone.
	simulatedVoice bool
	Pattern        modem.PatternResult
	// TestDone is how far a cable test has come, and Verdict the latest one's.
	TestDone float64
	Verdict  []string
}

// OnAir reports whether anything is being transmitted.
func (s *Snapshot) OnAir() bool { return s.Station.OnAir || s.Source == CableTest }

// ClosingCutsOff reports whether closing would end a transmission on the radio, other than the operator's own speech.
func (s *Snapshot) ClosingCutsOff() bool {
	if s.Talking() && len(s.Station.Sending) == 0 {
		return false
	}
	return s.Source == Radio && s.Station.Busy || s.Source == CableTest
}

// HasRadio reports whether the settings name any device.
func (s *Snapshot) HasRadio() bool {
	return s.Settings.Receive.Name != "" || s.Settings.Transmit.Name != ""
}

// MayAnswer reports whether a call could make the station transmit with nobody there. A TNC counts
// even without a host, since one may come and listen at any moment.
func (s *Snapshot) MayAnswer() bool {
	transmits := s.Source == Simulator || s.Source == Radio && s.Active.Transmit.Name != ""
	return transmits && !s.Watching && (s.Active.Answer || s.Active.TNCPort != 0)
}

// appended returns a history with one more entry. It never writes to an element
// that a Snapshot can see.
func appended[T any](history []T, entry T, limit int) []T {
	return append(history[max(len(history)-limit+1, 0):], entry)
}

// prepended is appended for a history that has the latest first.
func prepended[T any](list []T, entry T, limit int) []T {
	return append([]T{entry}, list[:min(len(list), limit-1)]...)
}
