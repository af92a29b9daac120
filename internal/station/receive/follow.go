package receive

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/qo100/downconv"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	// rereadSeconds of a live input pass before the elements are read again, which then waits for the end of any pass.
	rereadSeconds = 3600
	// Elements that are farther than uselessAge from a recording may be minutes off, and would add to its shift.
	uselessAge = 60 * 24 * time.Hour
)

// named is the orbit of the satellite that the settings name.
type named struct {
	// orbit is nil if there is none to follow. fault then says why, unless the operator has not asked for one.
	orbit *orbit.Orbit
	place orbit.Place
	fault error
}

// findOrbit reads the elements, and so is called without the input's lock.
func findOrbit(s settings.Settings, wanted bool) named {
	if !wanted || s.Receive.Satellite == "" {
		return named{}
	}
	sky, err := s.Sky()
	var object settings.Object
	if err == nil {
		object, err = sky.Object(s.Receive.Satellite)
	}
	switch {
	case err == nil:
		return named{orbit: object.Orbit, place: sky.Place}
	case s.Orbits.Elements == "" && s.Position == "":
		return named{} // A locator is given for other ends.
	}
	return named{fault: err}
}

// obstacle says why the input cannot be followed whatever the orbit, or returns "".
func (in *Input) obstacle(s settings.Settings) string {
	switch {
	case s.Receive.Doppler != "" || in.follower != nil:
		return "the tuning is left to the program on the Doppler port (receive.doppler)"
	case in.tuner != nil && in.tuner.radio != nil:
		return ""
	case in.current.Format.Real:
		return "the input is audio, not I/Q"
	case !in.config.IsRecording():
		return "the program that sends this stream may be tuning along already"
	case len(in.current.Timeline) == 0:
		return "the recording does not give its time (--start-time)"
	}
	return ""
}

// followNamed has a new main channel follow the satellite that its settings name, or notes why it does not.
func (in *Input) followNamed(c *channel, s settings.Settings) error {
	found := in.named
	satellite, _ := s.Satellite()
	if satellite == nil || in.config.Scan == ScanOnly || in.tuner != nil && in.tuner.locking {
		return nil
	}
	if why := in.obstacle(s); why != "" {
		if found.orbit != nil {
			c.notef("The Doppler shift is not followed from the orbit, since %s.", why)
		}
		return nil
	}
	if found.fault != nil {
		c.notes = append(c.notes, event.Problemf("The Doppler shift is not followed: %v.", found.fault))
	}
	if found.orbit == nil {
		return nil
	}
	next := &shift{satellite: satellite.Name, downlinkHz: c.DialHz, orbit: found.orbit, place: found.place}
	if objection := in.objection(next); objection != "" {
		c.notes = append(c.notes, event.Problemf("%s The Doppler shift is not followed.", objection))
		return nil
	}
	if old := in.channels; old != nil && old[0].shift != nil && old[0].shift.orbit.Elements == next.orbit.Elements {
		next.cautioned, next.lost = old[0].shift.cautioned, old[0].shift.lost
	}
	c.shift, in.readSeconds = next, in.current.Seconds
	if in.tuner == nil {
		next.downlinkHz = likeliestHz(s, cmp.Or(in.current.Format.TunedHz, s.FrequencyHz))
		c.ramp = downconv.NewRamp(in.current.Format.RateHz)
		c.notef("Following the Doppler shift of %s, as on %s MHz.", satellite.Name, catalogue.MHz(next.downlinkHz))
		return nil
	}
	c.notef("Following the Doppler shift of %s.", satellite.Name)
	if in.tuner.radio == nil {
		return nil
	}
	return in.tuner.hold(s.LNB(), c.extents)
}

// likeliestHz returns the downlink that sets the size of the shift in an input that is not tuned: the nearest to a
// hint, unless that is in another band. Otherwise it is the lowest, as too small a correction does no harm.
func likeliestHz(s settings.Settings, hintHz float64) float64 {
	const bandShare = 0.05
	all := s.Downlinks()
	listed := catalogue.Frequencies(all.List)
	if len(listed) == 0 {
		listed = catalogue.Frequencies(all.Satellite.Downlinks)
	}
	nearest := slices.MinFunc(listed, func(a, b float64) int {
		return cmp.Compare(math.Abs(a-hintHz), math.Abs(b-hintHz))
	})
	if math.Abs(nearest-hintHz) < bandShare*nearest {
		return nearest
	}
	return slices.Min(listed)
}

// objection returns a sentence if the elements are not of a recording's time, or if one of known length cannot hold
// the satellite. Its time, the place or the elements are then wrong, and so would the shift be.
func (in *Input) objection(s *shift) string {
	// Old elements may put a signal that was heard a little under the horizon.
	const stepSeconds, lowestDeg = 10, -3
	total, timeline := in.current.TotalSeconds, in.current.Timeline
	if !in.config.IsRecording() {
		return ""
	}
	began := timeline.At(0)
	if began.Sub(s.orbit.Epoch).Abs() > uselessAge {
		return s.orbit.Caution(began)
	}
	if total == 0 {
		return ""
	}
	for seconds := 0.0; seconds < total+stepSeconds; seconds += stepSeconds {
		look, err := s.orbit.Look(s.place, timeline.At(min(seconds, total)))
		if err != nil {
			return err.Error() + "."
		}
		if look.ElevationDeg > lowestDeg {
			return ""
		}
	}
	return s.satellite + " is under the horizon for the whole recording, which begins at " +
		began.Format(time.DateTime) + " UTC. " +
		cmp.Or(s.orbit.Caution(began), "Check that time, and the station's place (position).")
}

// followShifts brings each channel's shift to the end of a block, which it may change.
func (in *Input) followShifts(block []complex64) {
	now := &in.current
	end, nearSpike := now.Timeline.At(now.Seconds), false
	if len(block) == 0 || end.IsZero() {
		return
	}
	for _, c := range in.channels {
		s := c.shift
		if s == nil {
			continue
		}
		err := s.advance(now.Seconds-float64(len(block))/now.Format.RateHz, now.Seconds, end)
		c.Look = s.look
		if err != nil && !s.lost {
			in.emit(event.Problemf("%v. The Doppler shift is not followed.", err))
		}
		s.lost = err != nil
		// Whoever gives targets has predicted their passes, and has been cautioned then.
		if err == nil && !s.cautioned && !in.tracking && end.Sub(s.orbit.Epoch).Abs() > orbit.OldAge {
			in.emit(event.Problemf("%s", s.orbit.Caution(end)))
			s.cautioned = true
		}
		nearSpike = nearSpike || in.tuner == nil || clearanceOf(c.extents, in.tuner.zeroHz(), 0).spikeHz < 0
	}
	if nearSpike {
		in.spike.remove(block, now.Format.RateHz)
	}
}

// rereadElements gives a station that runs for weeks the elements that have been fetched meanwhile.
func (in *Input) rereadElements() {
	in.mu.Lock()
	s, config := in.channels[0].shift, in.config
	due := s != nil && !config.IsRecording() && in.current.Seconds > in.readSeconds+rereadSeconds &&
		(s.look == nil || s.look.ElevationDeg < 0)
	if due {
		in.readSeconds = in.current.Seconds
	}
	in.mu.Unlock()
	if !due {
		return
	}
	found := findOrbit(config.Settings, true)
	in.mu.Lock()
	defer in.mu.Unlock()
	if found.orbit != nil && found.orbit.Elements != s.orbit.Elements {
		s.orbit, s.cautioned = found.orbit, false
	}
}
