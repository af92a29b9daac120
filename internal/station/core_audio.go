package station

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/qomodem/qomodem/internal/dsp/ssb"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// keying is a client's hold on the transmitter, from its Key until its Unkey or the end of its transmission.
type keying struct {
	api.Key
	job     transmit.Audio
	started bool
}

// key gives a client the transmitter at once or not at all: neither speech nor FT8 can wait its turn.
func (c *core) key(key api.Key) error {
	if c.keyed != nil && c.keyed.Who == key.Who {
		return nil
	}
	job := transmit.Audio{Feed: transmit.NewFeed(), Asked: key.Asked, Config: ssb.Config{ShiftHz: key.ShiftHz}}
	if key.Speech {
		job.Speech, job.Compress, job.GainDB = true, c.Audio.Compressor, c.Audio.MicGainDB
		job.Lower = c.Listen.Listening() == settings.LSB && c.CanSteer() // A rig has its own choice of sideband.
	}
	if err := c.checkKey(key, job); err != nil {
		c.Tell(event.Keyed{Who: key.Who, Refused: true, Err: err})
		return err
	}
	c.keyed = &keying{Key: key, job: job}
	c.Tell(event.Keyed{Who: key.Who, On: true})
	return nil
}

func (c *core) checkKey(key api.Key, job transmit.Audio) error {
	if err := c.For(job).Check(0); err != nil {
		return err
	}
	// Audio that has been unkeyed ends within a moment.
	ending := c.current != nil && c.current.audio != nil && c.find == nil && !c.outbox.Waiting()
	switch listening := c.Listen.Listening(); {
	case c.stuck:
		return transmit.ErrStuck
	case c.keyed != nil:
		return fmt.Errorf("%s is transmitting", c.keyed.Who)
	case !c.connection.Idle():
		return errors.New("the station is in a connection")
	case c.transmitterBusy() && !ending:
		return errors.New("the station is sending data")
	case !key.Asked && !c.HasMicrophone:
		return errors.New("no sound comes from a microphone or another program (audio.in)")
	case key.Speech && (listening == settings.CW || listening == settings.FM):
		return errors.New("Talk sends SSB: listen to USB first (listen.mode)") //nolint:staticcheck // Talk is a name.
	case !(math.Abs(key.ShiftHz) <= api.MaxShiftHz):
		return fmt.Errorf("a split of %+.0f Hz is more than the %d Hz that can be sent", key.ShiftHz, api.MaxShiftHz)
	}
	return nil
}

// unkey ends a client's hold, if it has it.
func (c *core) unkey(unkey api.Unkey) {
	k := c.keyed
	if k == nil || k.Who != unkey.Who {
		return
	}
	if k.started && unkey.AtOnce {
		c.current.unwanted = true
	}
	c.release(nil)
}

// release ends any hold. What has come of its audio still goes out, unless the transmission is broken off.
func (c *core) release(why error) {
	if k := c.keyed; k != nil {
		k.job.Feed.Close()
		c.keyed = nil
		c.Tell(event.Keyed{Who: k.Who, Err: why})
	}
}

// feed passes on a block from the client that holds the transmitter.
func (c *core) feed(audio api.Audio) {
	if k := c.keyed; k != nil && k.Asked && k.Who == audio.Who {
		k.job.Feed.Put(audio.Samples, audio.RateHz)
	}
}

// microphoneFeed returns where the microphone's audio is wanted, or nil.
func (c *core) microphoneFeed() *transmit.Feed {
	if k := c.keyed; k != nil && !k.Asked {
		return k.job.Feed
	}
	return nil
}

// wantAudio is transmit.Hooks.WantAudio.
func (c *core) wantAudio() {
	if k := c.keyed; k != nil && k == c.current.audio {
		c.Tell(event.AudioWanted{Who: k.Who})
	}
}

// beginAudio fills in the transmission of the client that has keyed.
func (c *core) beginAudio(t *transmission) {
	k := c.keyed
	k.started, t.audio, t.job, t.modes = true, k, k.job, nil
	if advice := c.band.AudioObjection(k.Speech); advice != "" {
		c.Tell(event.Problemf("%.4f MHz is no place for this signal: %s.", (c.FrequencyHz-ssb.CentreHz)/1e6, advice))
	}
	c.band.AcceptAudio(k.Speech)
}

// endAudio takes how a client's transmission has ended, and returns any failure that is not the client's alone.
func (c *core) endAudio(k *keying, err error) error {
	if c.keyed == k {
		c.release(cmp.Or(err, api.ErrStopped))
	}
	if errors.Is(err, transmit.ErrNoAudio) {
		return nil
	}
	return err
}
