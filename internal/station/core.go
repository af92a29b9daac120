package station

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/connect"
	"github.com/qomodem/qomodem/internal/station/echo"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/outbox"
	"github.com/qomodem/qomodem/internal/station/transmit"
	"github.com/qomodem/qomodem/internal/station/world"
)

// maxHeld bounds what may wait for the operator's answer.
const maxHeld = 256

// core is all that a station decides, as one state machine over its policies. It has no goroutine, clock or I/O:
// the loop brings the view up to date, steps it, and carries out what it gives back.
type core struct {
	*world.View
	echo       *echo.Tracker
	outbox     *outbox.Outbox
	band       *outbox.Band
	connection *connect.Manager
	random     *rand.Rand

	// held waits for the operator's answer to a clash.
	held []api.Sending
	// find, unless nil, goes out ahead of all in the outbox.
	find transmit.Burst
	// keyed is nil unless a client holds the transmitter for its audio.
	keyed *keying
	// noMicrophone says why, unless the view has one. warnedDeaf is set once audio has gone out unheard.
	noMicrophone error
	warnedDeaf   bool
	// current is the transmission under way, or whose echo is being sought.
	current *transmission
	// stuck is set if the station has had to give up on turning the transmitter off.
	stuck bool
}

// transmission is a job that has been given to the transmitter.
type transmission struct {
	job   transmit.Job
	setup transmit.Setup
	// modes are those that it may use.
	modes []*modem.Mode
	// connected marks a burst of a connection.
	connected bool
	// audio is nil unless it is a client's.
	audio *keying
	// search is nil unless it finds the uplink.
	search *echo.Search
	// onAir is set until the transmitter is done with it, and unwanted once it is to be broken off.
	onAir, unwanted bool
}

func newCore(view *world.View, seed uint64) (_ *core, err error) {
	c := &core{View: view, echo: echo.New(view), band: outbox.NewBand(view), random: rand.New(rand.NewPCG(seed, 0))}
	c.connection = connect.New(view, c.transmitterBusy, seed)
	c.outbox, err = outbox.New(view, c.echo, seed)
	return c, err
}

func (c *core) transmitterBusy() bool {
	return c.current != nil || c.keyed != nil || c.find != nil || c.outbox.Waiting()
}

func (c *core) busy() bool { return c.transmitterBusy() || !c.connection.Idle() }

// hear takes a frame of the input, and returns it with all that is known of it.
func (c *core) hear(frame event.Frame) event.Frame {
	frame.Echo = c.echo.Hear(frame)
	frame.Time = c.Input.Timeline.At(frame.StartSeconds)
	c.band.Hear(frame)
	c.outbox.Hear(frame)
	if frame.Channel == 0 && !frame.Echo && frame.Mode.CanSend() && (frame.Decoded || !c.echo.Due(frame.Mode)) {
		c.connection.Hear(frame)
	}
	return frame
}

// step lets time pass. It follows each block of input.
func (c *core) step() {
	c.connection.TellHost(func() bool {
		inUse, _ := c.band.InUse(c.outbox.Mode().BandwidthHz)
		return inUse
	})
	c.connection.Step()
	c.outbox.Step()
}

// checkSet returns the settings as a command would leave them, unless it is refused.
func (c *core) checkSet(sets ...api.Set) (next settings.Settings, retunes bool, _ error) {
	next = c.Settings
	for _, set := range sets {
		change, err := c.try(&next, set)
		if err != nil {
			return next, false, err
		}
		retunes = retunes || change == settings.Retunes
	}
	return next, retunes, nil
}

// try makes one change to a copy of the settings.
func (c *core) try(next *settings.Settings, set api.Set) (settings.Change, error) {
	field, err := next.Field(set.Key)
	switch {
	case err != nil:
		return field.Change, err
	case field.Change == settings.Restarts:
		return field.Change, fmt.Errorf("%s cannot change while the station runs", set.Key)
	}
	if err := field.Set(set.Text); err != nil {
		return field.Change, err
	}
	switch {
	case !c.connection.Idle() && (set.Key == "frequency" || set.Key == "mode"):
		err = fmt.Errorf("the %s cannot change during a connection", set.Key)
	case !c.transmitterBusy():
	case set.Key == "frequency":
		err = errors.New("the frequency cannot change during a transmission")
	case set.Key == "mode":
		err = c.checkModeChange(next.FixedMode())
	}
	return field.Change, err
}

// checkModeChange also refuses to widen a signal that is going out, where the operator would have been asked first.
func (c *core) checkModeChange(to *modem.Mode) error {
	if plan := c.band.Objection(to.BandwidthHz); plan != "" {
		return fmt.Errorf("the mode cannot change to %s during this transmission: %s", to.Name, plan)
	}
	return c.outbox.CheckMode(to)
}

// set changes a setting. One that retunes must have been given to the input.
func (c *core) set(sets ...api.Set) error {
	next, _, err := c.checkSet(sets...)
	if err != nil {
		return err
	}
	c.Settings = next
	c.echo.Configure()
	c.outbox.Configure()
	for _, set := range sets {
		c.Tell(event.Setting(set))
	}
	return nil
}

// stop ends all that is on the air or waits to be, and says what that was.
func (c *core) stop() {
	if dropped := c.drop(); dropped != nil {
		c.Tell(event.Notef("Stopped, and dropped %s.", strings.Join(dropped, ", ")))
	}
	c.breakOff()
}

// halt is stop without a word.
func (c *core) halt() {
	c.drop()
	c.breakOff()
}

// breakOff ends any connection, and the transmission or search under way.
func (c *core) breakOff() {
	c.connection.Drop()
	c.release(api.ErrStopped)
	if c.current != nil {
		c.current.unwanted = true
	}
}

// drop gives up all that waits, and returns what that was.
func (c *core) drop() []string {
	dropped := c.outbox.Drop()
	if c.find != nil {
		dropped = append(dropped, "the search for the uplink")
	}
	c.held, c.find = nil, nil
	c.Tell(event.Dropped{})
	return dropped
}

// status leaves out what only the loop knows.
func (c *core) status() api.Status {
	mode := c.outbox.Mode()
	s := api.Status{
		Settings: c.Settings, Listening: c.Input.Listening, Stalled: c.Input.Stalled, Receive: c.Input.Status,
		Activity: c.band.Senders(), CanTransmit: c.HasSink(), SinkIsSDR: c.CanSteer(),
		OnAir: c.stuck || c.current != nil && c.current.onAir, Busy: c.busy(), Mode: mode.Name,
		Connection: c.connection.Status(),
	}
	if s.CanTransmit {
		s.Clash = c.clash(api.Chat{})
	}
	if c.keyed != nil {
		s.Keyed = c.keyed.Who
	}
	s.CanTalk = s.CanTransmit && c.HasMicrophone
	s.Uplink, s.Level = c.echo.Status(mode)
	s.FramesSent, s.Sending = c.outbox.Status()
	s.Repeats = c.outbox.Repeats()
	return s
}
