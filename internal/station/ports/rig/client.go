package rig

import (
	"cmp"
	"errors"
	"math"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
)

// VFO names a dial. A is the station's channel, and B is where a split sends.
type VFO int

// The dials.
const (
	A VFO = iota
	B
)

// The edges of the two bands in which a dial may be given.
const (
	LowestDownlinkHz  = qo100.LowerEdgeHz
	HighestDownlinkHz = qo100.UpperEdgeHz
	LowestUplinkHz    = LowestDownlinkHz - qo100.TranslationHz
	HighestUplinkHz   = HighestDownlinkHz - qo100.TranslationHz
)

// playOutTime is how long a change of dial waits for a transmission to end, besides the PTT's tail.
const playOutTime, playOutPoll = 3 * time.Second, 10 * time.Millisecond

// ErrOutOfBand refuses a dial.
var ErrOutOfBand = errors.New("that is on neither the uplink nor the downlink of QO-100")

var errKeyed = errors.New("the frequency cannot change during a transmission")

// State is the rig as one client sees it.
type State struct {
	Controls
	// Split sends on dial B.
	Split bool
	// DialsHz are in the bands that the client last used, and are 0 if the station has no frequency.
	DialsHz     [2]float64
	CanTransmit bool
	// Keyed is set while anybody holds the transmitter for audio, and Mine if that is this client.
	Keyed, Mine bool
}

// split is each client's own. If it were shared, a JTDX that uses none would turn off that of one that is sending.
type split struct {
	on bool
	// dialHz is B's on the downlink, or 0 while B follows A.
	dialHz float64
}

// shiftHz returns how far above the station's dial the client sends.
func (s split) shiftHz(status api.Status) float64 {
	if !s.on || s.dialHz == 0 {
		return 0
	}
	return s.dialHz - dialHz(status)
}

// Client is one program's use of the rig. One goroutine gives its commands, and any may ask for its state.
type Client struct {
	rig             *Rig
	who             string
	changed, wanted chan struct{}
	sound           chan []float32
	keyed           atomic.Bool
	split           atomic.Pointer[split]
	onUplink        [2]atomic.Bool
}

// Changed has a value once the State may have changed.
func (c *Client) Changed() <-chan struct{} { return c.changed }

// Wanted has a value for each transmit.AudioBlockSeconds that the client is to Send.
func (c *Client) Wanted() <-chan struct{} { return c.wanted }

// Sound has the blocks of event.Sound, which must not be changed. Those that find no room are lost.
func (c *Client) Sound() <-chan []float32 { return c.sound }

// Keyed is as State.Mine, but does not wait for the station, and may be a moment behind it.
func (c *Client) Keyed() bool { return c.keyed.Load() }

// State asks the station.
func (c *Client) State() State {
	status, split := c.rig.station.Status(), c.split.Load()
	s := State{
		Controls: c.rig.current(), Split: split.on, DialsHz: [2]float64{dialHz(status), cmp.Or(split.dialHz, dialHz(status))},
		CanTransmit: status.CanTransmit, Keyed: status.Keyed != "", Mine: status.Keyed == c.who,
	}
	for vfo, hz := range s.DialsHz {
		if c.onUplink[vfo].Load() && onDownlink(hz) {
			s.DialsHz[vfo] -= qo100.TranslationHz
		}
	}
	return s
}

func onDownlink(hz float64) bool { return hz >= LowestDownlinkHz && hz <= HighestDownlinkHz }

// Tune sets a dial, given in either band. The operator is told of a refusal.
func (c *Client) Tune(vfo VFO, hz float64) (err error) {
	downlinkHz := math.Round(hz)
	uplink := onDownlink(downlinkHz + qo100.TranslationHz)
	if uplink {
		downlinkHz += qo100.TranslationHz
	}
	switch {
	case !onDownlink(downlinkHz):
		err = ErrOutOfBand
	case vfo == A:
		err = c.tuneStation(downlinkHz)
	default:
		err = c.changeSplit(split{c.split.Load().on, downlinkHz})
	}
	if err != nil {
		c.rig.Tell(event.Problemf("%s cannot tune to %.10g MHz: %v.", c.who, hz/1e6, err))
		return err
	}
	c.onUplink[vfo].Store(uplink)
	if vfo == A && !c.split.Load().on {
		c.onUplink[B].Store(uplink)
	}
	return nil
}

// tuneStation waits for a transmission that is ending: a program that fakes a split moves the dial back as soon as
// it has unkeyed.
func (c *Client) tuneStation(hz float64) error {
	status := c.rig.station.Status()
	if dialHz(status) == hz {
		return nil
	}
	deadline := time.Now().Add(playOutTime + status.Settings.Transmit.Tail)
	for status.OnAir && status.Keyed == "" && time.Now().Before(deadline) {
		time.Sleep(playOutPoll)
		status = c.rig.station.Status()
	}
	if status.Keyed != "" {
		return errKeyed // The station would say so only in its turn, and a client that waited could leave unseen.
	}
	centre := strconv.FormatFloat(hz+modem.AudioCentreHz, 'f', -1, 64)
	_, err := c.rig.station.Do(api.Set{Key: "frequency", Text: centre})
	return err
}

// SetSplit turns the split on or off.
func (c *Client) SetSplit(on bool) error {
	return c.changeSplit(split{on, c.split.Load().dialHz})
}

// changeSplit refuses to move the client's signal while that is going out.
func (c *Client) changeSplit(next split) error {
	status := c.rig.station.Status()
	if status.Keyed == c.who && next.shiftHz(status) != c.split.Load().shiftHz(status) {
		return errKeyed
	}
	c.split.Store(&next)
	return nil
}

// SetData sets Controls.Data.
func (c *Client) SetData(data bool) { c.rig.change(func(controls *Controls) { controls.Data = data }) }

// SetDrive sets Controls.DrivePercent, as nearly as it can.
func (c *Client) SetDrive(percent int) {
	c.rig.change(func(controls *Controls) { controls.DrivePercent = min(max(percent, 0), FullDrive) })
}

// Key takes the transmitter, for the audio that the client will Send if asked is set, and otherwise for audio.in.
// The station tells the operator of a refusal.
func (c *Client) Key(asked bool) error {
	status := c.rig.station.Status()
	if status.Keyed == c.who {
		return nil
	}
	_, err := c.rig.station.Do(api.Key{Who: c.who, Asked: asked, ShiftHz: c.split.Load().shiftHz(status)})
	return err
}

// Send answers Wanted, and spoils the samples. The drive comes ahead of the station's level control, as it comes
// ahead of a transmitter's ALC, and so cannot raise the level.
func (c *Client) Send(samples []float32, rateHz float64) {
	gain := float32(c.rig.current().DrivePercent) / FullDrive
	for i := range samples {
		samples[i] *= gain
	}
	c.tell(api.Audio{Who: c.who, Samples: samples, RateHz: rateHz})
}

// Unkey ends the client's transmission, if it has one, once its audio has played out.
func (c *Client) Unkey() { c.tell(api.Unkey{Who: c.who}) }

// CutOff ends it at once, and tells the operator what the client has done to deserve that.
func (c *Client) CutOff(fault string) {
	if c.rig.station.Status().Keyed == c.who {
		c.tell(api.Unkey{Who: c.who, AtOnce: true})
		c.rig.Tell(event.Problemf("%s %s while it was transmitting.", c.who, fault))
	}
}

// Leave is the client's last call. Its name is free only once it has no hold on the transmitter.
func (c *Client) Leave() {
	c.CutOff("left")
	c.rig.Tell(event.Notef("%s has disconnected.", c.who))
	c.rig.mu.Lock()
	defer c.rig.mu.Unlock()
	delete(c.rig.clients, c.who)
}

// tell gives a command that fails only once the station has closed.
func (c *Client) tell(command api.Command) { _, _ = c.rig.station.Do(command) }
