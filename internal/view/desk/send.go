package desk

import (
	"errors"
	"fmt"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

const (
	toneLength    = 5 * time.Second
	patternFrames = 25
)

// Stop ends any transmission at once, and drops all that was waiting.
func (d *Desk) Stop() {
	d.mu.Lock()
	running, stopTest := d.station, d.stopTest
	d.stops++
	d.mu.Unlock()
	if stopTest != nil {
		stopTest()
	}
	if running != nil {
		running.Stop()
	}
}

func (d *Desk) stopCount() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.stops
}

var errNoTransmitter = errors.New("there is nothing to transmit with. Press Radio or Simulator first")

// transmit gives a station a command that sends, and says what to do if it is refused.
func (d *Desk) transmit(running *station.Station, state *Snapshot, command api.Command) error {
	if running == nil || state.Source == Recording {
		return errNoTransmitter
	}
	err := do(running, command)
	if clash, held := errors.AsType[*api.Clash](err); held {
		return &InUseError{Clash: *clash, run: state.Run}
	}
	if errors.Is(err, transmit.ErrRefused) {
		return fmt.Errorf("%w. Change that under Settings", err)
	}
	return d.worked(err)
}

// do is Do for a command whose reply says nothing.
func do(running *station.Station, command api.Command) error {
	_, err := running.Do(command)
	return err
}

// Mode returns the mode that would be sent in.
func (d *Desk) Mode() *modem.Mode {
	running, state := d.current()
	if running != nil {
		return running.Status().SendingMode()
	}
	return state.Settings.FixedMode()
}

// SendTone sends a tuning tone for some seconds.
func (d *Desk) SendTone() error { return d.send(api.Tone{Length: toneLength}) }

// FindUplink sends a short burst, and corrects the uplink by where its echo lands.
func (d *Desk) FindUplink() error { return d.send(api.FindUplink{}) }

// SendPattern sends the test pattern for some seconds.
func (d *Desk) SendPattern() error {
	d.mu.Lock()
	pattern := d.pattern
	d.mu.Unlock()
	return d.send(api.Pattern{Labels: pattern, Frames: patternFrames})
}

// UsePattern sets the test pattern, and starts the count of errors afresh.
func (d *Desk) UsePattern(labels []byte) error {
	counter, err := modem.NewPatternCounter(labels)
	if err == nil {
		d.update(func(s *Snapshot) { d.pattern, d.counter, s.Pattern = labels, counter, modem.PatternResult{} })
	}
	return err
}

// ResetPattern starts the count of errors afresh.
func (d *Desk) ResetPattern() {
	d.mu.Lock()
	pattern := d.pattern
	d.mu.Unlock()
	d.Report(d.UsePattern(pattern))
}
