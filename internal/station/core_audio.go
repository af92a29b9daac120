package station

import (
	"cmp"
	"context"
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
	job transmit.Audio
}

// key gives a client the transmitter at once or not at all: neither speech nor FT8 can wait its turn.
func (c *core) key(key api.Key) error {
	if c.keyed != nil && c.keyed.Who == key.Who {
		return nil
	}
	if err := c.checkKey(key); err != nil {
		c.Tell(event.Keyed{Who: key.Who, Refused: true, Err: err})
		return err
	}
	job := transmit.Audio{Feed: transmit.NewFeed(), Asked: key.Asked, Config: ssb.Config{ShiftHz: key.ShiftHz}}
	if key.Speech {
		job.Speech, job.Compress, job.GainDB = true, c.Audio.Compressor, c.Audio.MicGainDB
		job.Lower = c.Listen.Listening() == settings.LSB && c.CanSteer() // A rig has its own choice of sideband.
	}
	c.keyed = &keying{Key: key, job: job}
	c.Tell(event.Keyed{Who: key.Who, On: true})
	return nil
}

func (c *core) checkKey(key api.Key) error {
	if err := c.For(transmit.Audio{}).Check(0); err != nil {
		return err
	}
	switch listening := c.Listen.Listening(); {
	case c.stuck:
		return transmit.ErrStuck
	case c.keyed != nil:
		return fmt.Errorf("%s is transmitting", c.keyed.Who)
	case !c.connection.Idle():
		return errors.New("the station is in a connection")
	case c.busyWithData(): // Audio that has been unkeyed ends within a moment.
		return errors.New("the station is sending data")
	case !key.Asked && !c.HasMicrophone:
		return cmp.Or(c.noMicrophone, errors.New("no sound card is set for a microphone or another program (audio.in)"))
	case key.Speech && (listening == settings.CW || listening == settings.FM):
		return errors.New("speech goes out in SSB, so listen to USB first (listen.mode)")
	case !(math.Abs(key.ShiftHz) <= api.MaxShiftHz):
		return fmt.Errorf("a split of %+.0f Hz is more than the %d Hz that can be sent", key.ShiftHz, api.MaxShiftHz)
	}
	return nil
}

// busyWithData is busy, but for a client's audio.
func (c *core) busyWithData() bool {
	return c.current != nil && c.current.audio == nil || c.find != nil || c.outbox.Waiting() || !c.connection.Idle()
}

// keyClash is nil for a Key that would be refused. To answer a station on the channel is the usual thing, so only
// the band plan can object.
func (c *core) keyClash(key api.Key) *api.Clash {
	if c.checkKey(key) != nil {
		return nil
	}
	return c.audioClash(key)
}

func (c *core) audioClash(key api.Key) *api.Clash {
	if plan := c.band.AudioObjection(key.Speech); plan != "" {
		return &api.Clash{DownlinkHz: c.QuotedHz(), Plan: plan}
	}
	return nil
}

// setMicrophone takes why there is none, or nil. Whoever was sending its audio is unkeyed.
func (c *core) setMicrophone(missing error) {
	c.HasMicrophone, c.noMicrophone = missing == nil, missing
	if missing != nil && c.microphoneFeed() != nil {
		c.current.breakOffAudio(c.keyed)
		c.release(missing)
	}
}

// breakOffAudio does nothing unless there is a transmission, and it is that client's.
func (t *transmission) breakOffAudio(k *keying) {
	if t != nil && t.audio == k {
		t.unwanted = true
	}
}

// unkey ends a client's hold, if it has it.
func (c *core) unkey(unkey api.Unkey) {
	k := c.keyed
	if k == nil || k.Who != unkey.Who {
		return
	}
	if unkey.AtOnce {
		c.current.breakOffAudio(k)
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
	t.audio, t.job, t.modes = k, k.job, nil
	if clash := c.audioClash(k.Key); clash != nil {
		c.Tell(event.Problemf("%v", clash))
	}
	deaf := c.OnRadio() && (!c.Input.Listening || !c.Input.Live || c.Input.Stalled)
	if deaf && !c.warnedDeaf {
		c.Tell(event.Problemf("No receiver is running. On QO-100 you must hear your own downlink while you transmit."))
	}
	c.warnedDeaf = deaf
	c.band.AcceptAudio(k.Speech)
	c.echo.BeginAudio(k.Speech, c.random.Uint64())
}

// endAudio takes how a client's transmission has ended, and returns any failure that is not the client's alone.
func (c *core) endAudio(k *keying, err error) error {
	switch {
	case c.keyed != k:
	case err == nil || errors.Is(err, context.Canceled):
		c.release(api.ErrStopped)
	default:
		c.release(err)
	}
	if errors.Is(err, transmit.ErrNoAudio) {
		return nil
	}
	return err
}
