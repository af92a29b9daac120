// Package answer decides how to take up the mode and the frequency of a station that has been heard. It is pure:
// a status goes in, and commands come out. None of them transmits.
package answer

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/station/scan"
)

const (
	// StillThere is how long a station that was heard is taken to be listening.
	StillThere = 30 * time.Minute
	// closeEnoughHz is half of what the least forgiving of other programs' receivers pulls in.
	closeEnoughHz = 10
	// maxShiftHz is how far from the usual centre a signal may go before a rig's filter cuts it.
	maxShiftHz = 300
)

// Why the tuning may be left alone.
var (
	ErrFileArriving = errors.New("is still sending a file, and tuning would lose some of it")
	ErrOnAir        = errors.New("the radio is transmitting. Let it finish or press Stop, then try again")
)

// Source is what our station runs on.
type Source int

// The sources.
const (
	Nothing Source = iota
	Radio
	Simulator
	Recording
)

// Ours is the state of our own station.
type Ours struct {
	api.Status
	Source Source
	Now    time.Time
	// EchoShiftHz is how much higher our echo lay in the radio's audio than it was sent.
	EchoShiftHz float64
}

// Plan is what is to be done, in order.
type Plan struct {
	Commands []api.Set
	// AudioShiftHz, unless 0, is how far the signal must then move in the transmitter's audio. See ShiftAudio.
	AudioShiftHz float64
}

// To returns how to answer a station, or in a recording only how to tune to it. With spareFile, it refuses to
// tune while a file of that station's is arriving.
func To(h logbook.Heard, ours Ours, spareFile bool) (plan Plan, _ error) {
	mode, err := modem.ByName(h.Mode)
	h.Call = cmp.Or(h.Call, "that station")
	showsBand := ours.Receive.Scan != nil || len(ours.Activity) > 0
	if ours.Source == Recording && showsBand && h.DownlinkHz != 0 {
		if err != nil {
			return plan, err
		}
		return Plan{Commands: append([]api.Set{Tune(h.DownlinkHz)}, ours.receiveToo(mode)...)}, nil
	}
	if err := ours.check(h, mode); err != nil {
		return plan, err
	}
	shiftHz := ours.shiftTo(h)
	if spareFile && shiftHz != 0 && ours.awaitsFileFrom(h.Call) {
		return plan, fmt.Errorf("%s %w", h.Call, ErrFileArriving)
	}
	// A station that hears one of our modes hears them all, so a ladder stays.
	if protocols.Traits(mode).Foreign || modem.LadderNamed(ours.Settings.Mode) == nil {
		plan.Commands = append(plan.Commands, api.Set{Key: "mode", Text: mode.Name})
	}
	if ours.Receive.DialHz == 0 {
		plan.AudioShiftHz = shiftHz
	} else if shiftHz != 0 {
		plan.Commands = append(plan.Commands, Tune(ours.Settings.DownlinkHz()+shiftHz))
	}
	plan.Commands = append(plan.Commands, ours.receiveToo(mode)...)
	return plan, nil
}

// Tune returns the command that sets the frequency, to the hertz.
func Tune(downlinkHz float64) api.Set {
	return api.Set{Key: "frequency", Text: strconv.FormatFloat(downlinkHz, 'f', 0, 64)}
}

// check says why a station cannot be answered. Its mode is nil if unknown.
func (o *Ours) check(h logbook.Heard, mode *modem.Mode) error {
	switch {
	case o.Receive.Scan != nil && h.DownlinkHz == 0 && o.Receive.Scan.View == scan.Span{}:
		return fmt.Errorf("the frequency of %s is unknown until the beacon is found", h.Call)
	case o.Source != Radio && o.Source != Simulator:
		return errors.New("there is nothing to answer with. Press Radio or Simulator first")
	case h.Replayed != (o.Source == Simulator):
		return fmt.Errorf("%s was not heard on this source", h.Call)
	case o.Busy:
		return ErrOnAir
	case mode == nil || !mode.CanSend():
		return fmt.Errorf("%s was heard in %s, which cannot be sent", h.Call, h.Mode)
	}
	if segment, protected := qo100.Protected(h.DownlinkHz, mode.BandwidthHz); protected {
		return fmt.Errorf("%s was heard in the segment of the %s, where you must not answer", h.Call, segment.Use)
	}
	return nil
}

// receiveToo makes sure that the tuned channel hears a mode, since the scanner leaves that channel to it.
func (o *Ours) receiveToo(mode *modem.Mode) []api.Set {
	hearers := []string{"", modem.Any().Name, mode.Name, mode.AutoDetect().Name}
	if o.Receive.Scan == nil || slices.Contains(hearers, o.Settings.Receive.Receiving()) {
		return nil
	}
	return []api.Set{{Key: "receive.mode", Text: mode.Name}}
}

// shiftTo returns how far our signal is from where a station's was, or 0 if that is close enough.
func (o *Ours) shiftTo(h logbook.Heard) (shiftHz float64) {
	if o.Receive.DialHz != 0 && h.DownlinkHz != 0 {
		shiftHz = h.DownlinkHz - o.Settings.DialHz()
	} else if o.Source == Radio && o.Settings.Transmit.Name != "" && h.AudioHz != 0 && o.Now.Sub(h.Time) < StillThere {
		shiftHz = math.Round(h.AudioHz - o.EchoShiftHz - SendingCentreHz(o.Settings))
	}
	if math.Abs(shiftHz) <= closeEnoughHz {
		return 0
	}
	return shiftHz
}

func (o *Ours) awaitsFileFrom(call string) bool {
	return slices.ContainsFunc(o.Incoming(o.Now), func(file api.Progress) bool {
		return file.From == call && !file.Stalled
	})
}

// SendingCentreHz returns where the signal lies in the audio that goes to the transmitter.
func SendingCentreHz(s settings.Settings) float64 {
	if s.Transmit.CentreHz == nil {
		return modem.AudioCentreHz
	}
	return *s.Transmit.CentreHz
}

// ShiftAudio returns the settings that move the centre of what is sent to a station. Ours must start again with them.
func ShiftAudio(s settings.Settings, to logbook.Heard, shiftHz float64) (settings.Settings, error) {
	mode, err := modem.ByName(to.Mode)
	if err != nil {
		return s, err
	}
	centreHz := SendingCentreHz(s) + shiftHz
	if math.Abs(centreHz-modem.AudioCentreHz) > maxShiftHz || centreHz < mode.BandwidthHz/2 {
		return s, fmt.Errorf("that station is too far off for the audio band. Turn the dials by %+.0f Hz", shiftHz)
	}
	s.Transmit.CentreHz = &centreHz
	if s.FrequencyHz != 0 {
		s.FrequencyHz += shiftHz // The band plan is checked against it.
	}
	return s, nil
}
