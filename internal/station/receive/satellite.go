package receive

import (
	"fmt"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
)

// wideRecordingHz is the rate from which a recording holds more than one satellite's channel.
const wideRecordingHz = 300e3

func checkSatellite(s settings.Settings) error {
	if _, err := s.Satellite(); err != nil {
		return fmt.Errorf("%w: %w", ErrSettings, err)
	}
	return nil
}

// withSatelliteInView gives the frequency of a satellite that a wide recording holds, unless one is set. So it does
// if a narrower one holds two of its frequencies, where a search of it all would settle on the stronger signal.
func (in *Input) withSatelliteInView(s settings.Settings) settings.Settings {
	format := in.current.Format
	wanted := s.Downlinks()
	inView := func(downlinks []catalogue.Downlink) []float64 {
		return slices.DeleteFunc(catalogue.Frequencies(downlinks), func(hz float64) bool {
			return math.Abs(hz-format.TunedHz) > UsableShare*format.RateHz
		})
	}
	held := inView(wanted.List)
	if s.FrequencyHz != 0 || !in.config.IsRecording() || len(held) == 0 {
		return s
	}
	if format.RateHz >= wideRecordingHz || s.Receive.CentreHz == nil && len(inView(wanted.Satellite.Downlinks)) > 1 {
		s.FrequencyHz = held[0]
	}
	return s
}

// chooseDownlinks returns those of the named satellite that a channel is to receive, if any, and notes where it
// listens.
func (c *channel) chooseDownlinks(s settings.Settings, tuned bool) modem.Downlinks {
	all := s.Downlinks()
	if all.Satellite != nil && len(all.List) == 0 && c.mode != modem.Any() {
		c.notef("%s is not listed with %s, but that is sought all the same.", all.Satellite.Name, c.mode.Name)
	}
	if all.Satellite == nil || !tuned {
		return all
	}
	name, dialHz := all.Satellite.Name, s.DownlinkHz()
	near, elsewhere := all.Near(dialHz)
	switch {
	case len(elsewhere) == len(all.List):
		c.notef("Listening for %s on %s MHz.", name, catalogue.MHz(dialHz))
		if len(elsewhere) > 0 {
			c.notef("It is listed on %s MHz, not there (frequency).", catalogue.ListMHz(elsewhere))
		}
		return near
	case slices.Contains(catalogue.Frequencies(near.List), dialHz):
		c.notef("Listening for %s on %s MHz: %s.", name, catalogue.ListMHz(near.List), catalogue.Describe(near.List))
	default:
		c.notef("Listening for %s around %s MHz: %s.", name, catalogue.MHz(dialHz), catalogue.Describe(near.List))
	}
	if len(elsewhere) > 0 {
		c.notef("It also sends on %s MHz, which needs another tuning (frequency).", catalogue.ListMHz(elsewhere))
	}
	return near
}

// nearestDownlinkHz returns the downlink in a tuned channel that is nearest to a signal, or else 0. Both are counted
// from the dial.
func (c *channel) nearestDownlinkHz(signalHz float64) (nearestHz float64) {
	leastHz := math.Inf(1)
	for _, d := range c.downlinks.List {
		if hz := d.FrequencyHz - c.DialHz; math.Abs(hz) < c.rateHz/2 && math.Abs(signalHz-hz) < leastHz {
			nearestHz, leastHz = hz, math.Abs(signalHz-hz)
		}
	}
	return nearestHz
}

func (c *channel) notef(format string, args ...any) {
	c.notes = append(c.notes, event.Notef(format, args...))
}

// startReceiver starts one for some downlinks, or if there are none for the channel's mode.
func (c *channel) startReceiver(downlinks modem.Downlinks, config modem.Config) (err error) {
	c.downlinks, c.extents = downlinks, downlinks.Extents(c.DialHz)
	var misfits []catalogue.Downlink
	newReceiver := c.mode.NewReceiver
	if len(downlinks.List) > 0 {
		newReceiver = func(config modem.Config) (receiver modem.Receiver, err error) {
			receiver, misfits, err = downlinks.NewReceiver(config)
			return receiver, err
		}
	}
	if c.converter != nil {
		c.receiver, err = newReceiver(config)
	} else {
		c.receiver, err = c.mode.Bounded(config, newReceiver)
	}
	if len(misfits) > 0 {
		c.notes = append(c.notes, event.Problemf("A sample rate of %.0f Hz is too low for %s's %s, which is left out.",
			config.SampleRateHz, downlinks.Satellite.Name, catalogue.Describe(misfits)))
	}
	return err
}

// rateFor returns the rate of a mode's channel in a tuned input.
func rateFor(mode *modem.Mode) float64 {
	if mode.BandwidthHz > narrowHz/3 {
		return 2 * narrowHz // That leaves room for Doppler shift on each side.
	}
	return narrowHz
}

// widenedFor doubles a channel's rate until it holds some downlinks.
func widenedFor(downlinks modem.Downlinks, rateHz float64) float64 {
	// This share of the rate, on each side, comes through the converter whole.
	const flatShare = 0.4
	for downlinks.ReachHz() > flatShare*rateHz {
		rateHz *= 2
	}
	return rateHz
}
