package receive

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/qo100/downconv"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
)

// parkHz is where an SDR waits for its first target. All that we support can tune there.
const parkHz = 437e6

// Target is a satellite in one pass.
type Target struct {
	// Satellite is a name in the catalogue. Those of its downlinks that lie near DownlinkHz are received.
	Satellite  string
	DownlinkHz float64
	// Pass gives the orbit and the place, from which the shift is followed at any time.
	Pass orbit.Pass
}

// Tracked is a target with its channel's ID, which no other may have had.
type Tracked struct {
	Target
	Channel int
}

// tunedTo returns settings that put an SDR on a frequency.
func tunedTo(s settings.Settings, hz float64) settings.Settings {
	s.FrequencyHz, s.Receive.CentreHz = hz, nil
	return s
}

// Track receives some targets in place of all else, until the next Retune. One whose channel is there keeps it. The
// last frames of the others come with the next Step. On an error, reception goes on as it was.
func (in *Input) Track(targets []Tracked) error {
	in.mu.Lock()
	defer in.mu.Unlock()
	t, next, err := in.planTrack(targets)
	if err != nil {
		return err
	}
	if err := in.holdFor(t, next); err != nil {
		return err
	}
	main := idleChannel()
	for i, c := range in.channels {
		if !slices.Contains(next, c) {
			in.deliver(c, c.finish())
		}
		if i == 0 {
			main.Frames = c.Frames
		}
	}
	for i, c := range next {
		c.shift.orbit, c.shift.place = targets[i].Pass.Orbit, targets[i].Pass.Place
		for _, note := range c.notes {
			in.emit(note)
		}
		c.notes = nil
	}
	in.endScan()
	in.tuner, in.mirror, in.told, in.tracking = t, nil, nil, true
	in.channels = append([]*channel{main}, next...)
	in.publish()
	return nil
}

// holdFor places an SDR for some targets' channels.
func (in *Input) holdFor(t *tuner, channels []*channel) error {
	var extents []modem.Extent
	lnb := t.lnb
	for _, c := range channels {
		extents, lnb = append(extents, c.extents...), tunedTo(in.config.Settings, c.DialHz).LNB()
	}
	return t.hold(lnb, extents)
}

// CheckTrack returns what Track would have against some targets, as far as that can be told without the source.
// It serves after Close.
func (in *Input) CheckTrack(targets []Tracked) error {
	in.mu.Lock()
	defer in.mu.Unlock()
	_, _, err := in.planTrack(targets)
	return err
}

// planTrack returns the tuner and the channels for some targets, and changes nothing.
func (in *Input) planTrack(targets []Tracked) (t *tuner, channels []*channel, err error) {
	t = cmp.Or(in.tuner, in.idleTuner())
	if now := in.current; t.radio == nil && (now.Format.Real || now.Format.TunedHz == 0 || len(now.Timeline) == 0) {
		return nil, nil, fmt.Errorf("%w: to track satellites takes an SDR, or an I/Q recording that gives its "+
			"frequency and time", ErrSettings)
	}
	var dialsHz []float64
	for _, target := range targets {
		if t.radio != nil {
			_, err = firstTuning(tunedTo(in.config.Settings, target.DownlinkHz))
		} else if !(math.Abs(t.placeOf(target.DownlinkHz)) <= t.usableHz()) {
			err = fmt.Errorf("%w: %s is outside the recording", ErrSettings, settings.FormatHz(target.DownlinkHz))
		}
		if err != nil {
			return nil, nil, err
		}
		c, err := in.channelFor(target)
		if err != nil {
			return nil, nil, err
		}
		channels, dialsHz = append(channels, c), append(dialsHz, target.DownlinkHz)
	}
	if t.radio != nil && !Sees(t.inputHz, dialsHz...) {
		return nil, nil, fmt.Errorf("%w: at %.0f S/s the SDR cannot see both %s and %s MHz", ErrSettings, t.inputHz,
			catalogue.MHz(slices.Min(dialsHz)), catalogue.MHz(slices.Max(dialsHz)))
	}
	return t, channels, nil
}

// idleTuner returns one that leaves the source where it is.
func (in *Input) idleTuner() *tuner {
	format := in.current.Format
	t := &tuner{emit: in.emit, inputHz: format.RateHz, tunedHz: format.TunedHz, errorsHz: map[float64]float64{}}
	t.scans = in.config.Scan == ScanOnly || in.config.Scan == ScanBeside && in.config.Receive.Scan
	t.radio, _ = in.source.(radio.Tunable)
	return t
}

// channelFor returns the channel that a target has, or else a new one.
func (in *Input) channelFor(target Tracked) (*channel, error) {
	if target.Pass.Orbit == nil || !(target.DownlinkHz > 0) {
		return nil, fmt.Errorf("%w: %s has no orbit, or no downlink", ErrSettings, target.Satellite)
	}
	if i := slices.IndexFunc(in.channels, func(c *channel) bool { return c.ID == target.Channel }); i > 0 {
		return in.channels[i], nil
	}
	satellite, err := in.config.Own.Catalogue().Find(target.Satellite)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrSettings, err)
	}
	c := &channel{Channel: Channel{ID: target.Channel, DialHz: target.DownlinkHz}, startSeconds: in.current.Seconds}
	if c.mode, err = modem.ForSatellite(satellite); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrSettings, err)
	}
	near, _ := modem.DownlinksOf(satellite, "").Near(c.DialHz)
	c.roams, c.rateHz = true, min(widenedFor(near, rateFor(c.mode)), in.current.Format.RateHz)
	c.shift = &shift{satellite: satellite.Name, downlinkHz: c.DialHz}
	if c.converter, err = downconv.NewConverter(in.current.Format.RateHz, c.rateHz); err != nil {
		return nil, err
	}
	if err := c.startReceiver(near.Apart(), modem.Config{SampleRateHz: c.rateHz}); err != nil {
		return nil, &ModeError{Source: in.config.Receive.Name, Mode: c.mode.Name, Err: err}
	}
	return c, nil
}

// endTrack leaves only the main channel, which has just been tuned.
func (in *Input) endTrack() {
	for _, c := range in.channels[1:] {
		in.deliver(c, c.finish())
	}
	in.channels, in.tracking = in.channels[:1], false
	if !in.tuner.swapped {
		in.mirror = newMirror(in)
	}
}

// isNeighbours reports whether a target's frame lies nearer to where another target sends in the same mode. Nothing
// else in a frame says whose it is.
func (in *Input) isNeighbours(c *channel, frame event.Frame) bool {
	if !in.tracking || c.shift == nil {
		return false
	}
	awayHz := func(c *channel) float64 {
		leastHz, sentHz := math.Inf(1), frame.DownlinkHz-c.shift.hzAt(frame.StartSeconds, in.current.Seconds)
		for _, d := range c.downlinks.List {
			if !d.IsSSTV() && d.ModeName() == frame.Mode.Name {
				leastHz = min(leastHz, math.Abs(sentHz-d.FrequencyHz))
			}
		}
		return leastHz
	}
	ownHz := awayHz(c)
	return !math.IsInf(ownHz, 1) && slices.ContainsFunc(in.channels[1:], func(other *channel) bool {
		return other.shift != nil && awayHz(other) < ownHz
	})
}
