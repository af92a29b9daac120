package desk

import (
	"errors"
	"fmt"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/answer"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

const (
	toneLength    = 5 * time.Second
	patternFrames = 25
)

var (
	errNoTransmitter = errors.New("there is nothing to transmit with. Press Radio or Simulator first")
	errOtherSource   = errors.New("the source has changed, so nothing was sent")
)

// Sending hands the station what is to go on the air. Each method that does so may fail with an InUseError.
type Sending struct {
	store  *store
	tuning *Tuning
}

// InUseError says that nothing was sent, because the tuned channel is in use or meant for other signals.
// The station holds what was to be sent, for Anyway or OnFree.
type InUseError struct {
	api.Clash
	// Talk is set if Anyway keys the microphone.
	Talk bool
	// run is that of the station, which keeps what was meant for the simulator off the radio.
	run int
}

// Mode returns the mode that would be sent in.
func (out *Sending) Mode() *modem.Mode { return out.store.mode() }

// Chat sends a message.
func (out *Sending) Chat(text string) error { return out.ask(api.Chat{Text: text}) }

// Tone sends a tuning tone for some seconds.
func (out *Sending) Tone() error { return out.ask(api.Tone{Length: toneLength}) }

// FindUplink sends a short burst, and corrects the uplink by where its echo lands.
func (out *Sending) FindUplink() error { return out.ask(api.FindUplink{}) }

// File sends a prepared file.
func (out *Sending) File(file *link.File) error {
	parcel, err := transmit.Pack(file, out.Mode())
	if err != nil {
		return err
	}
	return out.ask(api.SendFile{Parcel: parcel})
}

// RequestBlocks asks a station for the blocks that its latest picture lacks.
func (out *Sending) RequestBlocks(from string) error { return out.ask(api.RequestBlocks{From: from}) }

// RepeatBlocks sends the blocks of our latest picture that have been asked for.
func (out *Sending) RepeatBlocks() error { return out.ask(api.RepeatBlocks{}) }

// Cancel gives up a file that is going out.
func (out *Sending) Cancel(id link.ID) {
	if running, _ := out.store.current(); running != nil {
		_ = do(running, api.Cancel{ID: id}) // It may have just ended.
	}
}

// Deliver tunes to a station as Tuning.Answer does, calls it and sends it a file. The chat then tells whether
// that arrived. It may take seconds.
func (out *Sending) Deliver(to Heard, file *link.File) error {
	if !to.TakesFiles() {
		return fmt.Errorf("%s was heard in %s, which carries no connections", to.Call, to.Mode)
	}
	stops := out.store.stopCount()
	if out.store.view().Source == Recording {
		return errNoTransmitter
	}
	if err := out.tuning.takeUp(to, true); err != nil {
		return err
	}
	if out.store.stopCount() != stops {
		return errors.New("stopped before " + to.Call + " was called")
	}
	running, view := out.store.current()
	if to.Replayed != (view.Source == Simulator) {
		return errOtherSource
	}
	return out.transmit(running, &view, api.Ask{What: api.Deliver{To: to.Call, File: file}, Alone: true})
}

// Pattern sends the test pattern for some seconds.
func (out *Sending) Pattern() error {
	labels := read(out.store, func(s *state) []byte { return s.pattern })
	return out.ask(api.Pattern{Labels: labels, Frames: patternFrames})
}

// UsePattern sets the test pattern, and starts the count of errors afresh.
func (out *Sending) UsePattern(labels []byte) error {
	return read(out.store, func(s *state) error { return s.usePattern(labels) })
}

// ResetPattern starts the count of errors afresh.
func (out *Sending) ResetPattern() {
	out.store.report(read(out.store, func(s *state) error { return s.usePattern(s.pattern) }))
}

func (s *state) usePattern(labels []byte) error {
	counter, err := modem.NewPatternCounter(labels)
	if err == nil {
		s.pattern, s.counter, s.view.Pattern = labels, counter, modem.PatternResult{}
	}
	return err
}

// Anyway sends what was held, on the channel that is in use.
func (out *Sending) Anyway(held *InUseError) error { return out.answerClash(held, api.SendHeld{}) }

// OnFree tunes to the channel that was offered, and sends what was held. If that channel has been
// taken meanwhile, it returns another InUseError.
func (out *Sending) OnFree(held *InUseError) error {
	err := out.answerClash(held, api.MoveToFree{DownlinkHz: held.FreeHz})
	if s := out.store.snapshot(); s.Source == Radio && s.Run == held.run && s.Active.FrequencyHz == held.FreeHz {
		return errors.Join(err, out.store.keep(answer.Tune(held.FreeHz)))
	}
	return err
}

func (out *Sending) answerClash(held *InUseError, choice api.Command) error {
	running, view := out.store.current()
	if view.Run != held.run {
		return errOtherSource
	}
	return out.transmit(running, &view, choice)
}

// ask hands the station something to send, unless the operator must be asked first.
func (out *Sending) ask(what api.Sending) error {
	if err := out.tuning.endVisit(); err != nil { // Or the echo would go unheard.
		return err
	}
	running, view := out.store.current()
	return out.transmit(running, &view, api.Ask{What: what, Alone: true})
}

// transmit gives a station a command that sends, and says what to do if it is refused.
func (out *Sending) transmit(running *station.Station, view *Snapshot, command api.Command) error {
	if view.Watching {
		return errWatchSends
	}
	if running == nil || view.Source == Recording {
		return errNoTransmitter
	}
	err := do(running, command)
	if clash, held := errors.AsType[*api.Clash](err); held {
		return &InUseError{Clash: *clash, run: view.Run}
	}
	if errors.Is(err, transmit.ErrRefused) {
		return fmt.Errorf("%w. Change that under Settings", err)
	}
	return out.store.worked(err)
}
