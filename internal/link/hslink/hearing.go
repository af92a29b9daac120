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
	call    string
	latest  Hearing
	counter int
}

// From takes each frame in turn, and returns the call sign of its sender, or "" if that is not known.
// A station names itself after the opening copies of each file.
func (c *Caller) From(f Frame, h Hearing) string {
	advance := f.Counter - c.counter
	opens := f.Type != TypeStream && (f.Place == First || f.Place == Only)
	if operator, ok := f.Operator(); ok {
		c.call = operator.Call
	} else if opens || advance < 0 || h.unheardSince(c.latest) >= float64(advance+leastOpeningFrames-1) {
		c.call = ""
	}
	c.latest, c.counter = h, f.Counter
	return c.call
}
