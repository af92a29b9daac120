package hslink

import (
	"math"
	"time"
)

// sameSenderHz is the furthest that a station's frequency moves from one frame to the next that is heard.
const sameSenderHz = 100

// Hearing is what the modem knows of a frame. Frames name neither their file nor their sender, so this
// is what tells whether two belong together.
type Hearing struct {
	Channel int
	// Mode is the name of the mode, and FrameSeconds its length of a frame.
	Mode         string
	FrameSeconds float64
	// StartSeconds is the frame's time in the input.
	StartSeconds, FreqHz float64
	// From is what a Caller made of the frame.
	From string
	// Echo marks a frame of this station's own.
	Echo bool
	// At is the time of day, which Progress gives back.
	At time.Time
}

// unheardSince returns how many frames fit between an earlier one and this. It is infinite if the two
// cannot be of one transmission.
func (h Hearing) unheardSince(earlier Hearing) float64 {
	moved := math.Abs(h.FreqHz-earlier.FreqHz) > sameSenderHz
	if moved || h.Mode != earlier.Mode || h.StartSeconds < earlier.StartSeconds {
		return math.Inf(1)
	}
	return max(0, math.Round((h.StartSeconds-earlier.StartSeconds)/h.FrameSeconds)-1)
}

// Caller follows who is sending on one channel. The zero value is ready.
type Caller struct {
	call     string
	latest   Hearing
	previous Frame
}

// From takes each frame in turn, and returns the call sign of its sender, or "" if that is not known.
// A station names itself after the opening copies of each file.
func (c *Caller) From(f Frame, h Hearing) string {
	if operator, ok := f.Operator(); ok {
		c.call = operator.Call
	} else if !f.follows(c.previous, h.unheardSince(c.latest)) {
		c.call = ""
	}
	c.latest, c.previous = h, f
	return c.call
}

// follows reports whether a frame can only be from the sender of the one before, with so many unheard between.
func (f Frame) follows(previous Frame, unheard float64) bool {
	advance := float64(f.Counter - previous.Counter)
	switch {
	case f.Type != TypeStream && (f.Place == First || f.Place == Only):
		return false
	case advance < 0, advance > unheard+1, unheard >= advance+leastOpeningFrames-1:
		return false // The counter does not fit the time, or there was room for another station's opening.
	}
	// Voice and streams have no opening, so any pause before them may be a change of station.
	return unheard == 0 || f.Type == previous.Type || previous.Type == TypeStation && f.Type <= TypeBinary
}
