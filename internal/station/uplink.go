package station

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/qo100/uplink"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

const (
	// findFrames is the length of the burst: the call sign, and enough more to show
	// the drift.
	findFrames = 5
	// findAfterSeconds of input follow the burst: its way back, and then the band
	// without it, for comparison.
	findAfterSeconds = 2.5
	// findPatience is how long that may take before the input counts as stalled.
	findPatience = 30 * time.Second
	// unknownErrorHz is where a burst may land that has never been corrected: 25 ppm
	// at 2.4 GHz, and its own width.
	unknownErrorHz = 62e3
)

// search is the recording of a burst's echo. Station.mu guards it.
type search struct {
	finder *uplink.Finder
	burst  echoes
	// done is closed once the finder holds untilSeconds. The end of the burst brings that forward; a
	// transmitter that cannot be turned off must not let the recording grow.
	untilSeconds float64
	done         chan struct{}
}

// beaconLocked reports whether frequencies in the input are those on the air.
func beaconLocked(rx receive.Status) bool { return rx.Beacon != nil && rx.Beacon.Locked }

// FindUplink sends a short identified burst, ahead of all that waits, and looks for
// its echo in the whole input. An event.Uplink then tells the transmitter's error,
// which an SDR is corrected for from then on.
func (s *Station) FindUplink() error {
	return s.enqueue(transmit.AirTime(s.findMode(), findFrames), func(o *outbox) error {
		if err := s.checkFind(); err != nil {
			return fmt.Errorf("cannot find the uplink: %w", err)
		}
		o.find = true
		return nil
	})
}

// checkFind is called with s.mu held.
func (s *Station) checkFind() error {
	switch {
	case !s.listens || s.input.Status().DialHz == 0:
		return errors.New("that takes an SDR as the source, to see the whole transponder")
	case !beaconLocked(s.input.Status()):
		return errors.New("the beacon is not locked, so the LNB's error would be taken for the uplink's")
	case qo100.NarrowOnly(s.settings.FrequencyHz):
		return errors.New("the burst is too wide for the narrow segment; find it between 10489.580 and 10489.650 MHz")
	case !s.setupFor(s.settings).CanSteer() || s.settings.Transmit.UplinkErrorHz != nil:
		return nil
	}
	if segment, ok := qo100.Protected(s.settings.FrequencyHz, 2*unknownErrorHz); ok {
		return fmt.Errorf("an SDR may be 60 kHz off, so the burst could land in the segment for the %s; "+
			"find it once on a free frequency between 10489.580 and 10489.650 MHz", segment.Use)
	}
	return nil
}

// findMode returns the slowest mode of the width in use. HSModem's have no ladder, and are the widest.
func (s *Station) findMode() *modem.Mode {
	return modem.LadderNamed(cmp.Or(s.Mode().Ladder, modem.Auto))[0]
}

// findBurst starts the recording, and sends frames that nobody else could have sent.
func (s *Station) findBurst(w *transmit.Writer) error {
	finder, err := uplink.NewFinder(s.Status().Receive.Format.RateHz)
	if err != nil {
		return err
	}
	mode := s.findMode()
	longestSeconds := w.Elapsed().Seconds() + findFrames*mode.FrameSeconds + 2*findAfterSeconds
	s.mu.Lock()
	s.search = &search{finder: finder, untilSeconds: longestSeconds, done: make(chan struct{})}
	s.mu.Unlock()
	if err := w.Identify(mode); err != nil {
		return err
	}
	payload := make([]byte, mode.PayloadBytes)
	_, _ = rand.Read(payload) // It cannot fail.
	for n := 2; n <= findFrames && err == nil; n++ {
		err = w.Frame(modem.Frame{Mode: mode, Kind: modem.KindRaw, Last: n == findFrames, Payload: payload})
	}
	return err
}

// tap sees each block of input, before the input has dealt with it.
func (s *Station) tap(samples []complex64, format radio.Format) {
	if s.config.Tap != nil {
		s.config.Tap(samples, format)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if f := s.search; f != nil && f.finder.Seconds() < f.untilSeconds {
		f.finder.Add(samples, s.settings.FrequencyHz-s.input.Status().ZeroHz)
		if f.finder.Seconds() >= f.untilSeconds {
			close(f.done)
		}
	}
}

// finishFind waits for the rest of the recording, and searches it.
func (s *Station) finishFind(ctx context.Context) error {
	s.mu.Lock()
	f := s.search
	f.untilSeconds = min(f.untilSeconds, f.finder.Seconds()+findAfterSeconds)
	s.mu.Unlock()
	select {
	case <-f.done:
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(findPatience):
		return errors.New("the input stalled while the uplink was being found")
	}
	var sent []sentFrame
	found, err := f.finder.Find(ctx, s.findMode(), findFrames, func(heard modem.Frame) bool {
		frame, ours := f.burst.claim(heard)
		if ours {
			sent = append(sent, frame)
		}
		return ours
	})
	switch {
	case err != nil || ctx.Err() != nil:
		return errors.Join(err, ctx.Err())
	case len(found) == 0:
		return errors.New("no echo of the burst was found; check the transmit gain, the amplifier and the dish")
	}
	readings, err := f.finder.Measure(found[0].OffsetHz)
	if err != nil {
		return err
	}
	s.adopt(found, sent, readings)
	return nil
}

// adopt takes the error and the level that the echoes of some frames show, and tells of them.
func (s *Station) adopt(found []uplink.Echo, sent []sentFrame, readings []uplink.Reading) {
	last := len(found) - 1
	result := event.Uplink{ErrorHz: math.Round(sent[last].correctedHz + found[last].OffsetHz), CN0dB: found[last].CN0dB}
	s.mu.Lock()
	defer s.mu.Unlock()
	result.Corrected = s.setupFor(s.settings).CanSteer()
	var notices []event.Notice
	if rx := s.input.Status(); beaconLocked(rx) && len(readings) > 0 {
		notices = s.levels.drive.HeardElsewhere(readings, rx.Beacon.BeaconPower)
		result.OverBeaconDB = new(s.levels.drive.Status(0).OverBeaconDB)
	}
	s.emit(result)
	for _, notice := range notices {
		s.emit(notice)
	}
	if !result.Corrected {
		return
	}
	s.settings.Transmit.UplinkErrorHz = new(result.ErrorHz)
	if s.resetHold(); s.hold != nil {
		for i, echo := range found {
			s.hold.Measure(sent[i].atSeconds, sent[i].correctedHz+echo.OffsetHz)
		}
	}
}

// resetHold starts from the error in the settings. The caller holds s.mu.
func (s *Station) resetHold() {
	s.hold = nil
	if tx := s.settings.Transmit; tx.UplinkErrorHz != nil && tx.HoldUplink && s.setupFor(s.settings).CanSteer() {
		s.hold = uplink.NewHold(*tx.UplinkErrorHz)
	}
}

// followEcho measures the uplink by an echo that came down at freqHz in the input.
// The caller holds s.mu.
func (s *Station) followEcho(sent sentFrame, freqHz float64) {
	if rx := s.input.Status(); beaconLocked(rx) {
		offsetHz := rx.ZeroHz + freqHz - s.settings.FrequencyHz
		if s.echoOffsetHz = new(offsetHz); s.hold != nil {
			s.hold.Measure(sent.atSeconds, sent.correctedHz+offsetHz)
		}
	}
}

// Uplink is what is known of the transmitter's frequency.
type Uplink struct {
	// Held is set while the error is followed by the echo. ErrorHz and DriftHzPerS are
	// then the latest estimate, and otherwise what the settings say.
	Held                 bool
	ErrorHz, DriftHzPerS float64
	// EchoOffsetHz is how far from the chosen frequency the latest echo was, or nil.
	EchoOffsetHz *float64
}

// uplink is called with s.mu held.
func (s *Station) uplink() Uplink {
	u := Uplink{Held: s.hold != nil, ErrorHz: s.setupFor(s.settings).StoredErrorHz(), EchoOffsetHz: s.echoOffsetHz}
	if u.Held {
		u.ErrorHz, u.DriftHzPerS = s.hold.At(s.clock())
	}
	return u
}

// String describes the uplink in a sentence or two, or is empty if nothing is known.
func (u Uplink) String() string {
	var parts []string
	if u.Held {
		parts = append(parts, fmt.Sprintf("Uplink held: %+.0f Hz off, drifting %+.1f Hz/s.", u.ErrorHz, u.DriftHzPerS))
	} else if u.ErrorHz != 0 {
		parts = append(parts, fmt.Sprintf("Uplink corrected by %+.0f Hz.", -u.ErrorHz))
	}
	if u.EchoOffsetHz != nil {
		parts = append(parts, fmt.Sprintf("The last echo was %+.0f Hz from the frequency.", *u.EchoOffsetHz))
	}
	return strings.Join(parts, " ")
}
