package receive

import (
	"cmp"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/orbit"
)

const (
	// A live input's timeline is put right in steps, each of which would be a step in frequency. So a shift's own
	// time makes up the difference by running faster or slower by slewShare. Beyond maxSlew, the clock has jumped.
	slewShare, maxSlew = 0.1, 2 * time.Second
	// The shift is remembered every knotSeconds, for longer than the slowest picture takes.
	knotSeconds, maxKnots = 0.25, 2048
)

// Look is where a satellite is whose Doppler shift is followed.
type Look struct {
	Satellite string
	orbit.Look
	// ShiftHz is that of DownlinkHz. It is taken out ahead of the receiver.
	DownlinkHz, ShiftHz float64
}

// shift follows the Doppler shift of one downlink through the input, block by block.
type shift struct {
	satellite  string
	downlinkHz float64
	orbit      *orbit.Orbit
	place      orbit.Place

	// The latest block ended at the time at, and took the shift from fromHz to toHz.
	at           time.Time
	fromHz, toHz float64
	// look is nil while there is no time, or no orbit at that time. The shift then stays as it was.
	look  *Look
	knots []knot
	// cautioned is set once the elements have been called old, and lost once they have given no orbit.
	cautioned, lost bool
}

// knot is the shift that was taken out at a place in the input.
type knot struct{ seconds, hz float64 }

// advance takes a block between two places in the input, which ended at a time.
func (s *shift) advance(fromSeconds, toSeconds float64, end time.Time) error {
	length := time.Duration((toSeconds - fromSeconds) * float64(time.Second))
	behind, most := end.Sub(s.at.Add(length)), time.Duration(slewShare*float64(length))
	jumped := s.look == nil || behind.Abs() > maxSlew
	s.fromHz, s.look = s.toHz, nil
	if jumped {
		s.at, behind = end.Add(-length), 0
		look, err := s.orbit.Look(s.place, s.at)
		if err != nil {
			return err
		}
		if len(s.knots) > 0 {
			s.remember(fromSeconds, s.fromHz)
		}
		s.fromHz = look.ShiftHz(s.downlinkHz)
		s.toHz = s.fromHz
		s.remember(fromSeconds, s.fromHz)
	}
	s.at = s.at.Add(length + min(max(behind, -most), most))
	look, err := s.orbit.Look(s.place, s.at)
	if err != nil {
		return err
	}
	s.toHz = look.ShiftHz(s.downlinkHz)
	s.look = &Look{Satellite: s.satellite, Look: look, DownlinkHz: s.downlinkHz, ShiftHz: s.toHz}
	if toSeconds >= s.knots[len(s.knots)-1].seconds+knotSeconds {
		s.remember(toSeconds, s.toHz)
	}
	return nil
}

func (s *shift) remember(seconds, hz float64) {
	s.knots = append(s.knots[max(len(s.knots)+1-maxKnots, 0):], knot{seconds, hz})
}

// span returns the shift at both ends of the latest block. A nil shift is none.
func (s *shift) span() (fromHz, toHz float64) {
	if s == nil {
		return 0, 0
	}
	return s.fromHz, s.toHz
}

// hzAt returns what was taken out at a place in the input. A nil shift is none.
func (s *shift) hzAt(seconds, nowSeconds float64) float64 {
	if s == nil || len(s.knots) == 0 {
		return 0
	}
	i, _ := slices.BinarySearchFunc(s.knots, seconds, func(k knot, seconds float64) int {
		return cmp.Or(cmp.Compare(k.seconds, seconds), -1)
	})
	before, after := s.knots[max(i-1, 0)], knot{nowSeconds, s.toHz}
	if i < len(s.knots) {
		after = s.knots[i]
	}
	if after.seconds <= before.seconds {
		return after.hz
	}
	return before.hz + (after.hz-before.hz)*(seconds-before.seconds)/(after.seconds-before.seconds)
}

// spike takes out the constant that an SDR adds to its samples. Receivers cancel one that stands still, but once the
// shift is taken out it would sweep through the signal.
type spike struct {
	level   complex128
	samples float64
}

// remove works in place.
func (s *spike) remove(block []complex64, rateHz float64) {
	// A carrier that crosses 0 Hz at 50 Hz/s leaves 23 dB less than itself in a mean of this length.
	const meanSeconds = 2
	if len(block) == 0 {
		return
	}
	var sum complex128
	for _, v := range block {
		sum += complex128(v)
	}
	n := float64(len(block))
	s.samples = min(s.samples+n, max(meanSeconds*rateHz, n))
	s.level += (sum - complex(n, 0)*s.level) / complex(s.samples, 0)
	for i := range block {
		block[i] -= complex64(s.level)
	}
}
