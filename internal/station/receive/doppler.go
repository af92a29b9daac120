package receive

import (
	"fmt"
	"math"

	"github.com/qomodem/qomodem/internal/radio/doppler"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	// A tracking program's steps are spread over the time between them, up to
	// maxGlideSeconds. One past maxGlideHz is a new target, and is taken at once.
	maxGlideSeconds = 3
	maxGlideHz      = 1000
)

// follower turns a tracking program's steps into a smooth glide, which a coherent
// receiver can follow.
type follower struct {
	server *doppler.Server
	// The frequency is fromHz at fromSeconds, and toHz from glideSeconds later.
	fromHz, toHz              float64
	fromSeconds, glideSeconds float64
	appliedHz, refusedHz      float64
}

// frequencyAt takes any new target, and returns the frequency for a time.
func (f *follower) frequencyAt(seconds float64) float64 {
	nowHz := f.toHz
	if since := seconds - f.fromSeconds; since < f.glideSeconds {
		nowHz = f.fromHz + (f.toHz-f.fromHz)*since/f.glideSeconds
	}
	if hz, changed := f.server.Poll(); changed {
		if math.Abs(hz-nowHz) > maxGlideHz {
			nowHz = hz
		}
		f.fromHz, f.toHz = nowHz, hz
		f.fromSeconds, f.glideSeconds = seconds, min(seconds-f.fromSeconds, maxGlideSeconds)
	}
	return nowHz
}

// startFollowing opens the port for Doppler tuning, if the settings name one.
func (in *Input) startFollowing() error {
	address := in.config.Receive.Doppler
	if address == "" {
		return nil
	}
	if in.tuner == nil {
		return fmt.Errorf("%w: Doppler tuning needs an SDR as the source", ErrSettings)
	}
	server, err := doppler.Listen(address, in.config.DownlinkHz())
	if err != nil {
		return err
	}
	in.follower = &follower{server: server, toHz: in.config.DownlinkHz()}
	in.emit(event.Notef("Doppler tuning is on %s.", server.Addr()))
	return nil
}

// follow retunes without a break in the stream. A frequency that the SDR cannot
// take leaves it where it was.
func (in *Input) follow() {
	f := in.follower
	hz := f.frequencyAt(in.current.Seconds)
	if hz == f.appliedHz || in.tracking {
		return
	}
	f.appliedHz = hz
	next := in.config.Settings
	next.FrequencyHz = hz
	if err := in.tuner.retune(next); err != nil {
		if f.toHz != f.refusedHz {
			in.emit(event.Problemf("Doppler tuning: %v", err))
		}
		f.refusedHz = f.toHz
		return
	}
	in.channels[0].DialHz = next.DialHz()
}
