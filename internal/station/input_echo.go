package station

import (
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
)

// followEcho listens for LEILA on the main channel, and for the echo of audio in the block that this came of.
func (in *input) followEcho(channel receive.Samples) {
	tracker := in.core.echo
	tracker.HearSiren(channel.Samples, channel.RateHz, channel.CentreHz)
	if err := tracker.HearWide(in.reader.block.wide); err != nil {
		in.core.strayed(err)
	}
	if look := tracker.Look(); look != nil && in.ctx.Err() == nil {
		in.spawn(func() {
			look.Run()
			in.call(func() { tracker.Looked(look) })
		})
	}
}

// strayed breaks off audio whose echo shows it to be where it must not.
func (c *core) strayed(why error) {
	if t := c.current; t != nil && t.audio != nil && c.keyed == t.audio {
		t.unwanted = true
		c.release(why)
		return
	}
	c.Tell(event.Problemf("The transmission went astray: %v.", why))
}
