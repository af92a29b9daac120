// Package watch receives the passes of satellites as they come, and keeps what each has brought. It is a client of
// a station that only listens.
package watch

import (
	"time"

	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/radio/rotator"
)

// Status is the state of a watch at one moment. It never changes.
type Status struct {
	// Now is the input's time, which is the computer's unless the input is a recording or a simulation.
	Now time.Time
	// Coming are the passes that are under way or will be within a day, in the order of their rising. It is
	// nil until they have been sought.
	Coming []Planned
	// Past are the latest that have been received, the newest first. Some may be from an earlier run.
	Past []Summary
	// Cautions are sentences on what the operator may need to act on, such as old elements.
	Cautions []string
	// Rotator is nil unless one is set.
	Rotator *rotator.State
}

// Planned is a pass, and what is done about it.
type Planned struct {
	orbit.Pass
	// Skipped says why it is not to be received. It is empty if it is, if only in part.
	Skipped string
	// DownlinksHz are those that are listened to, before Doppler shift.
	DownlinksHz []float64
	// Receiving is set while that goes on. Frames and Pictures have come of it so far.
	Receiving        bool
	Frames, Pictures int
}

// Summary is what a pass has left in its folder.
type Summary struct {
	Name            string    `json:"name"`
	NORAD           int       `json:"norad"`
	Rise            time.Time `json:"rise"`
	Set             time.Time `json:"set"`
	MaxElevationDeg float64   `json:"max_elevation_deg"`
	Frames          int       `json:"frames"`
	// Pictures and Waterfall are the names of files in Dir. Waterfall is empty if there is none.
	Pictures  []string `json:"pictures,omitempty"`
	Waterfall string   `json:"waterfall,omitempty"`
	Dir       string   `json:"-"`

	// Format is the version of the summary's file.
	Format int `json:"format"`
	// From and Until are when the listening first began and last went on, and Seconds is how much input it took.
	From    time.Time `json:"from"`
	Until   time.Time `json:"until"`
	Seconds float64   `json:"seconds"`
	// Finished is false during the pass, and stays so if the program was killed.
	Finished    bool      `json:"finished"`
	Simulated   bool      `json:"simulated,omitempty"`
	DownlinksHz []float64 `json:"downlinks_hz"`
	// Epoch is that of the elements.
	Epoch time.Time `json:"epoch"`
	// Waterfalls and IQ name one file for each downlink, and each time that it was taken up. Waterfall is the first.
	Waterfalls []string `json:"waterfalls,omitempty"`
	IQ         []string `json:"iq,omitempty"`
}

// Change is the start or the end of the listening to a pass. One that gives way to another may have two of each.
type Change struct {
	Summary
	// At is the input's time.
	At    time.Time
	Ended bool
}
