package station

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/arq"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/echo"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// send queues something, if it is allowed.
func (c *core) send(what api.Sending) (reply api.Reply, err error) {
	if deliver, ok := what.(api.Deliver); ok {
		return reply, c.connection.Deliver(deliver.To, deliver.File)
	}
	if key, ok := what.(api.Key); ok {
		return reply, c.key(key)
	}
	if err = c.Check(0); err == nil && !c.connection.Idle() {
		err = arq.ErrBusy
	}
	if err == nil {
		reply.ID, err = c.enqueue(what)
	}
	_, packet := what.(api.Packet)
	if packet && err != nil && !errors.Is(err, link.ErrBusy) && !errors.Is(err, arq.ErrBusy) {
		c.Tell(event.Problemf("A KISS packet was not sent: %v.", err))
	}
	return reply, err
}

func (c *core) enqueue(what api.Sending) (link.ID, error) {
	inMode := transmit.InMode{Mode: c.FixedMode()}
	switch what := what.(type) {
	case api.Chat:
		return c.outbox.Chat(what.Text)
	case api.SendFile:
		return c.outbox.File(what.Parcel)
	case api.RequestBlocks:
		return c.outbox.RequestBlocks(what.From)
	case api.RepeatBlocks:
		return c.outbox.RepeatBlocks()
	case api.Packet:
		return 0, c.outbox.Packet(what.Data)
	case api.Tone:
		return 0, c.outbox.Add(transmit.Tone{InMode: inMode, Length: what.Length}, what.Length)
	case api.TestPTT:
		return 0, c.outbox.Add(transmit.Silence{InMode: inMode, Length: time.Second}, time.Second)
	case api.Pattern:
		if inMode.Mode == modem.Narrow() {
			return 0, fmt.Errorf("the test pattern is five times as wide as %s; choose a wide mode and channel first",
				modem.Narrow().Name)
		}
		job := transmit.Framed{
			InMode: transmit.InMode{Mode: modem.Default()}, Program: transmit.Pattern(what.Labels, what.Frames, func() {}),
		}
		return 0, c.outbox.Add(job, transmit.AirTime(job.Mode, what.Frames))
	case api.FindUplink:
		burst, err := echo.FindBurst(c.View, c.outbox.Mode(), c.random)
		if err == nil {
			err = c.For(burst).Check(transmit.AirTime(burst[0].Mode, len(burst)))
		}
		if err == nil {
			c.find = burst
		}
		return 0, err
	}
	return 0, fmt.Errorf("%T cannot be sent", what)
}

// clash returns what the operator should be asked about before something is sent, or nil. A station that is busy
// has the channel already, though a place for its audio need not be one for data.
func (c *core) clash(what api.Sending) *api.Clash {
	if key, ok := what.(api.Key); ok {
		return c.keyClash(key)
	}
	if c.busyWithData() {
		return nil
	}
	widthHz := c.FixedMode().BandwidthHz
	switch what.(type) {
	case api.TestPTT:
		return nil
	case api.FindUplink:
		widthHz = echo.FindMode(c.outbox.Mode()).BandwidthHz
	}
	clash := c.band.Clash(widthHz)
	if clash != nil && c.busy() {
		if clash.Plan == "" {
			return nil
		}
		clash.InUse, clash.Call = false, ""
	}
	if deliver, ok := what.(api.Deliver); ok && clash != nil {
		clash.FreeHz, clash.Peer = 0, deliver.To
	}
	return clash
}

// ask holds what is to be sent, and sends all that is held unless there is a clash.
func (c *core) ask(ask api.Ask) (api.Reply, error) {
	// A Key is held only by itself: nothing else that is sent may open the microphone.
	c.held = slices.DeleteFunc(c.held, func(what api.Sending) bool {
		_, key := what.(api.Key)
		return key || ask.Alone
	})
	if key, ok := ask.What.(api.Key); ok {
		if c.keyClash(key) == nil {
			return api.Reply{}, c.key(key)
		}
		c.held = nil
	}
	if len(c.held) == maxHeld {
		return api.Reply{}, errors.New("too much is waiting for the channel")
	}
	c.held = append(c.held, ask.What)
	return c.sendHeldIfClear()
}

func (c *core) sendHeldIfClear() (api.Reply, error) {
	for _, what := range c.held {
		if clash := c.clash(what); clash != nil {
			return api.Reply{}, clash
		}
	}
	return c.sendHeld()
}

// sendHeld replies as to the last of what is held.
func (c *core) sendHeld() (reply api.Reply, err error) {
	held := c.held
	c.held = nil
	for _, what := range held {
		var failure error
		reply, failure = c.send(what)
		err = errors.Join(err, failure)
	}
	return reply, err
}

// freeChannel returns the command that tunes to where a MoveToFree leads.
func (c *core) freeChannel(move api.MoveToFree) (api.Set, error) {
	hz := cmp.Or(move.DownlinkHz, c.band.FreeHz(c.FixedMode().BandwidthHz))
	switch {
	case hz != 0:
		return api.Set{Key: "frequency", Text: strconv.FormatFloat(hz, 'f', -1, 64)}, nil
	case c.Input.Scan == nil:
		return api.Set{}, api.ErrNoScan
	}
	return api.Set{}, errors.New("no free channel of the digital segment is in view")
}

// begin returns the next transmission, or nil if there is none or one is under way. Either ended must follow, or
// for a search both that and found.
func (c *core) begin() *transmission {
	if c.current != nil || c.stuck {
		return nil
	}
	t := &transmission{setup: c.Setup, modes: c.Ladder(), onAir: true}
	if c.keyed != nil {
		c.beginAudio(t)
	} else if burst := c.connection.Next(); burst != nil {
		t.job, t.connected, t.modes = burst, true, []*modem.Mode{burst[0].Mode}
		c.band.Accept(burst.WidthHz())
	} else {
		t.job, t.search = c.nextJob()
		if t.job == nil {
			return nil
		}
		if _, silent := t.job.(transmit.Silence); !silent {
			c.band.Begin(t.job.WidthHz())
		}
	}
	c.current = t
	c.Tell(event.OnAir{On: true})
	return t
}

func (c *core) nextJob() (transmit.Job, *echo.Search) {
	burst := c.find
	if burst == nil {
		return c.outbox.Next(), nil
	}
	c.find = nil
	search, err := c.echo.BeginSearch(burst)
	if err != nil {
		c.fail(err)
		return nil, nil
	}
	return burst, search
}

// nextFrame is as transmit.Hooks.Next.
func (c *core) nextFrame(elapsed time.Duration) (modem.Frame, bool) {
	if c.current.unwanted {
		return modem.Frame{}, false
	}
	frame, outOfTime := c.outbox.NextFrame(elapsed)
	if outOfTime {
		c.drop()
		c.Tell(event.Failuref("The transmission ends at its time limit of %v, and all that was waiting is dropped. "+
			"Send a file again to complete it.", c.Transmit.Limit))
	}
	return frame, true
}

// mustStop reports whether the transmission or the search under way is to be broken off.
func (c *core) mustStop() bool {
	t := c.current
	return t != nil && (t.unwanted || t.connected && c.connection.MustStop())
}

// ended takes what the transmitter has made of a transmission.
func (c *core) ended(err error, stuck bool) {
	t := c.current
	c.outbox.EndTransmission(err == nil)
	if t.audio != nil {
		err = c.endAudio(t.audio, err)
	}
	c.fail(err)
	t.onAir, c.stuck = false, stuck
	c.echo.EndTransmission()
	c.band.EndTransmission()
	if t.connected {
		c.connection.Sent()
	}
	if !stuck {
		c.Tell(event.OnAir{On: false})
	}
	if t.search != nil && err == nil {
		t.search.Sent()
		return
	}
	c.echo.EndSearch()
	c.current = nil
}

// searchState says whether a search can be run, or why it never can.
func (c *core) searchState() (ready bool, err error) {
	switch t := c.current; {
	case t == nil || t.search == nil || t.onAir:
		return false, nil
	case t.unwanted:
		return false, context.Canceled
	case t.search.Complete():
		return true, nil
	case !c.Input.Listening || c.Input.Stalled:
		return false, errors.New("the input stalled while the uplink was being found")
	}
	return false, nil
}

// found takes what a search has shown.
func (c *core) found(found echo.Found, err error) {
	if err == nil && !c.current.unwanted {
		c.echo.Adopt(found)
	}
	c.fail(err)
	c.echo.EndSearch()
	c.current = nil
}

// fail drops the queue after an error: to go on would key a failing transmitter again and again.
func (c *core) fail(err error) {
	if err != nil && !errors.Is(err, context.Canceled) {
		c.stop()
		if errors.Is(err, echo.ErrNoEcho) {
			c.Tell(event.Failuref("Nothing more is sent: %v.", err)) // The advice needs the room.
			return
		}
		c.Tell(event.Failuref("Transmission stopped, and all that was waiting is dropped: %v.", err))
	}
}
