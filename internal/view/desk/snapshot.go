package desk

import (
	"image"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/event"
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
	// Station is zero while there is none.
	Station station.Status
	// Run counts the stations that have been started.
	Run int
	// Problem is the latest error, until it is dismissed.
	Problem string

	// These are oldest first. Revision changes whenever one of them does.
	Chat     []Line
	Gallery  []Item
	Frames   []Frame
	Revision int

	SimulatedCN0dB float64
	// SimulatedDish makes the simulator an SDR on the whole transponder, not a rig.
	SimulatedDish bool
	Pattern       modem.PatternResult
	// TestDone is how far a cable test has come, and Verdict the latest one's.
	TestDone float64
	Verdict  []string
}

// OnAir reports whether anything is being transmitted.
func (s *Snapshot) OnAir() bool { return s.Station.OnAir || s.Source == CableTest }

// Line is a line of the chat, made safe to show.
type Line struct {
	// Serial tells lines apart, and changes when one does.
	Serial     int
	Time       time.Time
	From, Text string
	// Report says how the sender hears another station, if it does.
	Report string
	// Ours marks what this station sent, and Confirmed that its echo was heard.
	Ours, Confirmed bool
	// Notice marks a line from the station itself.
	Notice bool
	id     link.ID
}

// Item is a file in the save folder.
type Item struct {
	Serial     int
	Path, From string
	// Thumbnail is nil unless the file is a picture.
	Thumbnail image.Image
}

// Frame is a frame of another satellite.
type Frame struct {
	Serial int
	Time   time.Time
	event.Frame
}

// Snapshot returns the present state.
func (d *Desk) Snapshot() Snapshot {
	running, s := d.current()
	s.Active = s.Settings
	if running != nil {
		s.Station, s.Active = running.Status(), running.Settings()
	}
	return s
}
