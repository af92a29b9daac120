package receive

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/qo100/downconv"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	// searchHz is how far from a given centre the receiver looks.
	searchHz = 1000
	// narrowHz is the rate that a tuned stream is brought down to.
	narrowHz = 48000
)

// Channel is the state of one signal that is listened to.
type Channel struct {
	// ID is in the channel's events. The main one, which the settings describe, has 0.
	ID int
	// DialHz is its frequency on the air, from which Signal.OffsetHz is then counted.
	// It is 0 unless the input is tuned.
	DialHz float64
	// Signal is where it lies in the input, whether or not its Doppler shift is followed.
	Signal modem.Signal
	// DueHz is how far from the dial a satellite's signal is due: at its own downlink, with any Doppler shift
	// that is followed.
	DueHz float64
	// Look is nil unless a satellite's Doppler shift is followed.
	Look *Look
	// From is the call sign in the latest frame of this transmission.
	From    string
	Frames  Tally
	Trouble Trouble
}

// Locked reports whether a signal is being followed, whether or not it decodes.
func (c Channel) Locked() bool { return c.Signal.State != modem.Searching }

// channel takes one signal from the input to its frames.
type channel struct {
	Channel
	mode         *modem.Mode
	receiver     modem.Receiver
	caller       protocols.Caller
	startSeconds float64 // of the receiver's input, within the Input's
	// converter is nil unless the input is tuned. It gives narrow, at rateHz.
	converter *downconv.Converter
	rateHz    float64
	narrow    []complex64
	// heardHz is the centre of what a listener hears. With no centre given, it roams after the signal.
	heardHz float64
	roams   bool
	// notes say what is and is not received of a satellite.
	notes []event.Notice
	// downlinks are the satellite's that it receives, and extents where those may lie if the input is tuned.
	downlinks modem.Downlinks
	extents   []modem.Extent
	// shift is nil unless it is followed. Without a converter, ramp takes it out and gives narrow.
	shift *shift
	ramp  *downconv.Ramp
}

// idleChannel is a main channel that is not listened to.
func idleChannel() *channel { return &channel{mode: &modem.Mode{}, receiver: deaf{}} }

// ModeError says that a mode cannot be received from an input.
type ModeError struct {
	// Mode is empty for all of qomodem's own.
	Source, Mode string
	Err          error
}

func (e *ModeError) Error() string { return e.Source + ": " + e.Err.Error() }
func (e *ModeError) Unwrap() error { return e.Err }

// newChannel returns a channel for the frequency, the centre and the mode in s.
func (in *Input) newChannel(s settings.Settings) (_ *channel, err error) {
	if err := checkSatellite(s); err != nil {
		return nil, err
	}
	format, centreHz := in.current.Format, s.Receive.CentreHz
	c := &channel{mode: s.ReceiveMode(), startSeconds: in.current.Seconds}
	if in.config.Scan == ScanOnly {
		return idleChannel(), nil
	}
	if in.config.AllStations {
		c.mode = s.StationMode()
	}
	config := modem.Config{SampleRateHz: format.RateHz, Real: format.Real}
	downlinks := c.chooseDownlinks(s, in.tuner != nil)
	if t := in.tuner; t != nil {
		c.DialHz, c.rateHz, centreHz = s.DialHz(), rateFor(c.mode), new(0.0)
		// Away from QO-100, Any must be ready for the widest satellite.
		unknown := c.mode == modem.Any() && (s.DownlinkHz() < qo100.LowerEdgeHz || s.DownlinkHz() > qo100.UpperEdgeHz)
		if unknown {
			c.rateHz = 2 * narrowHz
		}
		if (c.mode.FromSatellite || unknown) && !t.locking {
			centreHz = nil // Doppler shift may have put it anywhere.
			c.rateHz = widenedFor(downlinks, c.rateHz)
		}
		c.rateHz = min(c.rateHz, format.RateHz)
		config = modem.Config{SampleRateHz: c.rateHz}
		if c.converter, err = downconv.NewConverter(format.RateHz, c.rateHz); err != nil {
			return nil, err
		}
	} else if lowHz, highHz := format.Band(); centreHz != nil && !(*centreHz >= lowHz && *centreHz <= highHz) {
		return nil, fmt.Errorf("%w: a centre (receive.centre) of %.10g Hz is outside the input, which spans "+
			"%.10g to %.10g Hz",
			ErrSettings, *centreHz, lowHz, highHz)
	}
	c.roams = centreHz == nil
	if !c.roams {
		config.CentreHz, config.SearchHz, c.heardHz = *centreHz, searchHz, *centreHz
	} else if config.Real {
		c.heardHz = modem.AudioCentreHz
	}
	if err := c.startReceiver(downlinks, config); errors.Is(err, modem.ErrTooFast) {
		return nil, fmt.Errorf("%w: %w", ErrSettings, err)
	} else if err != nil {
		return nil, &ModeError{Source: in.config.Receive.Name, Mode: c.mode.Name, Err: err}
	}
	return c, nil
}

// AddChannel listens to one more signal, at the frequency and centre and in the mode
// that s gives. Its ID must be new, and less than the scanner's. Only the main channel moves an SDR.
func (in *Input) AddChannel(id int, s settings.Settings) error {
	in.mu.Lock()
	defer in.mu.Unlock()
	if t := in.tuner; t != nil && math.Abs(t.placeOf(s.DialHz())) > t.usableHz() {
		return fmt.Errorf("%w: %s is outside the input", ErrSettings, settings.FormatHz(s.DialHz()))
	}
	c, err := in.newChannel(s)
	if err != nil {
		return err
	}
	c.ID, in.channels = id, append(in.channels, c)
	in.publish()
	return nil
}

// RemoveChannel ends a channel other than the main one, after the frames that it holds.
func (in *Input) RemoveChannel(id int) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if i := slices.IndexFunc(in.channels, func(c *channel) bool { return c.ID == id }); i > 0 {
		in.deliver(in.channels[i], in.channels[i].finish())
		in.channels = slices.Delete(in.channels, i, i+1)
		in.publish()
	}
}

// convert takes a piece of a tuned stream whose 0 Hz is zeroHz on the air, and returns
// what it has added to narrow.
func (c *channel) convert(wide []complex64, zeroHz, errorHz float64) []complex64 {
	start, placeHz := len(c.narrow), c.DialHz-zeroHz+errorHz
	fromHz, toHz := c.shift.span()
	c.narrow = c.converter.Follow(c.narrow, wide, placeHz+fromHz, placeHz+toHz)
	return c.narrow[start:]
}

// unshift returns a block of input without the Doppler shift, unless the converter sees to that.
func (c *channel) unshift(input []complex64) []complex64 {
	if c.ramp == nil {
		return input
	}
	fromHz, toHz := c.shift.span()
	c.narrow = dsp.Resize(c.narrow, len(input))
	c.ramp.Mix(c.narrow, input, fromHz, toHz)
	return c.narrow
}

// Samples are a block of a channel, in which its signal is centred on CentreHz.
type Samples struct {
	Channel          int
	Samples          []complex64
	RateHz, CentreHz float64
}

// samples returns those that decode is about to take.
func (c *channel) samples(input []complex64, inputHz float64) Samples {
	// Following every small change of the estimate would be heard as a warble.
	const slackHz = 50
	shiftHz, _ := c.shift.span() // The signal is that of the block before.
	if hz := c.Signal.OffsetHz - shiftHz; c.roams && c.Locked() && math.Abs(hz-c.heardHz) > slackHz {
		c.heardHz = hz
	}
	if c.converter != nil {
		return Samples{c.ID, c.narrow, c.rateHz, c.heardHz}
	}
	return Samples{c.ID, input, inputHz, c.heardHz}
}

// decode takes a block of input. A tuned channel has converted it already.
func (c *channel) decode(samples []complex64) []modem.Reception {
	if c.converter != nil {
		samples, c.narrow = c.narrow, c.narrow[:0]
	}
	return c.receiver.Process(samples)
}

// finish returns the frames that the channel still holds.
func (c *channel) finish() []modem.Reception {
	if c.converter != nil {
		c.narrow = c.converter.Flush(c.narrow)
	}
	return append(c.decode(nil), c.receiver.Flush()...)
}

// deliver counts a channel's frames, and makes events of them.
func (in *Input) deliver(c *channel, receptions []modem.Reception) {
	for _, r := range receptions {
		if !c.Locked() || !c.Frames.Unfinished() {
			c.From = ""
		}
		frame := event.Frame{Channel: c.ID, Reception: r}
		frame.StartSeconds += c.startSeconds
		frame.FreqHz += c.shift.hzAt(frame.StartSeconds, in.current.Seconds)
		if in.tuner != nil {
			frame.DownlinkHz = c.DialHz + frame.FreqHz
			frame.FreqHz += in.tuner.placeOf(c.DialHz)
		}
		if in.isNeighbours(c, frame) {
			continue
		}
		if frame.Identify(&c.caller) {
			c.From = frame.From
		} else if r.Drawing != nil {
			frame.From, c.From = r.Drawing.From, r.Drawing.From
		}
		c.Frames.Add(frame.Reception)
		in.emit(frame)
	}
	c.Signal = c.receiver.Signal()
	_, shiftHz := c.shift.span()
	c.DueHz = c.nearestDownlinkHz(c.Signal.OffsetHz) + shiftHz
	c.Signal.OffsetHz += shiftHz
	switch {
	case c.Signal.State == modem.Carrier:
		c.Trouble.noteStranger(c.Signal)
	case c.Signal.State == modem.Failing && len(receptions) > 0:
		c.Trouble.note(c.Signal, c.DialHz+shiftHz, in.meter.level.Clipped)
	case c.Signal.State != modem.Failing:
		c.Trouble.Now = ""
	}
}

// Unknown returns the signals that were seen and gave no frame, as they lie within the input.
func (s Status) Unknown() (seen []modem.Sighting) {
	for _, sighting := range s.Signal.Unknown {
		if s.DialHz != 0 {
			sighting = sighting.Moved(s.DialHz - s.ZeroHz)
		}
		seen = append(seen, sighting)
	}
	return seen
}

// Seen returns a sentence on the plainest of the signals that gave no frame, or "" if there are none.
func (c Channel) Seen() string {
	const most = 3
	var texts []string
	for _, sighting := range c.Signal.Unknown[:min(len(c.Signal.Unknown), most)] {
		texts = append(texts, sighting.String())
	}
	switch {
	case texts == nil:
		return ""
	case c.DialHz != 0:
		return fmt.Sprintf("Seen from %s: %s.", settings.FormatHz(math.Round(c.DialHz)), strings.Join(texts, "; "))
	}
	return "Seen: " + strings.Join(texts, "; ") + "."
}
