package echo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/qo100/uplink"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
	"github.com/qomodem/qomodem/internal/station/world"
)

const (
	// findFrames is the length of the burst: the call sign, and enough more to show the drift.
	findFrames = 5
	// findAfterSeconds of input follow the burst: its way back, and then the band without it, for comparison.
	findAfterSeconds = 2.5
	// unknownErrorHz is where a burst may land that has never been corrected: 25 ppm at 2.4 GHz, and its own width.
	unknownErrorHz = 62e3
)

// Search is the recording of a burst that finds the uplink.
type Search struct {
	mode   *modem.Mode
	finder *uplink.Finder
	burst  frames
	// untilSeconds of input are recorded from the first frame on. The end of the burst brings that forward; a
	// transmitter that cannot be turned off must not let the recording grow.
	untilSeconds float64
	// unheard is the error if no echo is found.
	unheard error
}

// Found is what a Search has shown.
type Found struct {
	echoes   []uplink.Echo
	sent     []sentFrame
	readings []uplink.Reading
}

// FindMode returns the mode of the burst: the slowest of the ladder that the present mode is on, or else of the widest.
func FindMode(present *modem.Mode) *modem.Mode {
	return modem.LadderNamed(cmp.Or(present.Ladder, modem.Auto))[0]
}

// FindBurst returns the burst that finds the uplink, or says why it cannot be found now. It holds frames that nobody
// else could have sent.
func FindBurst(view *world.View, present *modem.Mode, random *rand.Rand) (transmit.Burst, error) {
	if err := checkFind(view); err != nil {
		return nil, fmt.Errorf("cannot find the uplink: %w", err)
	}
	mode := FindMode(present)
	sender, err := link.NewSender(view.Call, 0)
	if err != nil {
		return nil, err
	}
	burst := transmit.Burst{{Mode: mode, Kind: modem.KindLink, Payload: sender.Next(mode.PayloadBytes)}}
	payload := make([]byte, mode.PayloadBytes)
	for i := range payload {
		payload[i] = byte(random.Uint32())
	}
	for n := 2; n <= findFrames; n++ {
		burst = append(burst, modem.Frame{Mode: mode, Kind: modem.KindRaw, Last: n == findFrames, Payload: payload})
	}
	return burst, nil
}

func checkFind(view *world.View) error {
	switch {
	case !view.Input.Listening || view.Input.DialHz == 0:
		return errors.New("that takes an SDR as the source, to see the whole transponder")
	case !view.Input.BeaconLocked():
		return errors.New("the beacon is not locked, so the LNB's error would be taken for the uplink's")
	case !view.CanSteer() || view.Transmit.UplinkErrorHz != nil:
		return nil
	}
	if segment, ok := qo100.Protected(view.FrequencyHz, 2*unknownErrorHz); ok {
		return fmt.Errorf("an SDR may be 60 kHz off, so the burst could land in the segment for the %s; "+
			"find it once on a free frequency between 10489.580 and 10489.650 MHz", segment.Use)
	}
	return nil
}

// ErrNoEcho is wrapped by the error of a search that heard nothing, which goes on to say what to try.
var ErrNoEcho = errors.New("no echo of the burst was found")

// unheard advises on the transmitter alone, since the beacon has shown that the receiver works.
func unheard(view *world.View) error {
	keyed := "is on and keyed"
	if cmp.Or(view.Transmit.PTT, "none") == "none" {
		keyed = "is on, as no PTT is set (transmit.ptt)"
	}
	next := "Then check that the rig is in USB, on the uplink's frequency, and that its meter shows power"
	if view.CanSteer() {
		next = "Then raise the transmit gain (transmit.gain_db) by 3 dB at a time, and try again"
	}
	return fmt.Errorf("%w. Check that the amplifier %s, and that the 2.4 GHz feed is connected. %s", ErrNoEcho, keyed, next)
}

// BeginSearch precedes the transmission of a burst from FindBurst.
func (t *Tracker) BeginSearch(burst transmit.Burst) (*Search, error) {
	finder, err := uplink.NewFinder(t.view.Input.Format.RateHz)
	if err != nil {
		return nil, err
	}
	mode := burst[0].Mode
	t.search = &Search{mode: mode, finder: finder, untilSeconds: findFrames*mode.FrameSeconds + 2*findAfterSeconds}
	t.search.unheard = unheard(t.view)
	t.search.untilSeconds += t.view.Transmit.Lead.Seconds()
	return t.search, nil
}

// Record takes a block of input, in which the chosen frequency lies at chosenHz.
func (s *Search) Record(wide []complex64, chosenHz float64) {
	if len(s.burst.awaited) > 0 && !s.Complete() {
		s.finder.Add(wide, chosenHz)
	}
}

// Sent says that the burst has left the transmitter.
func (s *Search) Sent() { s.untilSeconds = min(s.untilSeconds, s.finder.Seconds()+findAfterSeconds) }

// Complete reports whether all has been recorded.
func (s *Search) Complete() bool { return s.finder.Seconds() >= s.untilSeconds }

// Run searches a complete recording. That takes seconds, and may be done on any goroutine.
func (s *Search) Run(ctx context.Context) (found Found, err error) {
	awaited := frames{slices.Clone(s.burst.awaited)}
	found.echoes, err = s.finder.Find(ctx, s.mode, findFrames, func(heard modem.Frame) bool {
		frame, ours := awaited.claim(heard)
		if ours {
			found.sent = append(found.sent, frame)
		}
		return ours
	})
	switch {
	case err != nil || ctx.Err() != nil:
		return found, errors.Join(err, ctx.Err())
	case len(found.echoes) == 0:
		return found, s.unheard
	}
	found.readings, err = s.finder.Measure(found.echoes[0].OffsetHz)
	return found, err
}

// EndSearch follows each search, whatever has come of it.
func (t *Tracker) EndSearch() { t.search = nil }

// Adopt takes the error and the level that a search has shown, and tells of them.
func (t *Tracker) Adopt(found Found) {
	last := len(found.echoes) - 1
	result := event.Uplink{
		ErrorHz: math.Round(found.sent[last].correctedHz + found.echoes[last].OffsetHz),
		CN0dB:   found.echoes[last].CN0dB, Corrected: t.view.CanSteer(),
	}
	var notices []event.Notice
	if t.view.Input.BeaconLocked() && len(found.readings) > 0 {
		notices = t.level.hearWhole(found.readings, t.view.Input.Beacon.BeaconPower)
		result.OverBeaconDB = new(t.level.status(0).OverBeaconDB)
	}
	t.view.Tell(result)
	for _, notice := range notices {
		t.view.Tell(notice)
	}
	if !result.Corrected {
		return
	}
	t.view.Transmit.UplinkErrorHz = new(result.ErrorHz)
	t.resetHold()
	for i, echo := range found.echoes {
		if t.hold != nil {
			t.hold.Measure(found.sent[i].atSeconds, found.sent[i].correctedHz+echo.OffsetHz)
		}
	}
}
