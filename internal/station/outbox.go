package station

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/arq"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// maxTests bounds the tones and patterns that may wait.
const maxTests = 8

// outbox is what is waiting to go out. Station.mu guards it.
type outbox struct {
	senders transmit.Senders
	sender  transmit.Sender    // that of the mode; the others are empty
	tests   []transmit.Program // tones and patterns, each a transmission of its own
	frames  int
	// misplaced is the latest place that was sent on against the band plan, and tooWide the latest mode that it
	// finds too wide.
	misplaced place
	tooWide   *modem.Mode
	onAir     bool
	find      bool               // whether the uplink is to be found, ahead of all else
	linkTime  time.Duration      // of the chat, packets and files in this transmission so far
	stop      context.CancelFunc // of the transmission, or the search for its echo, that is under way
}

func newOutbox(s settings.Settings, seed uint64) (outbox, error) {
	senders, err := transmit.NewSenders(s, seed)
	return outbox{senders: senders, sender: senders.For(s.FixedMode())}, err
}

// dropFiles gives up the files, and returns a sentence on them and all else that waits.
func (o *outbox) dropFiles(mode *modem.Mode) string {
	var dropped []string
	for _, file := range o.sender.Progress(mode) {
		o.sender.Cancel(file.ID)
		dropped = append(dropped, fmt.Sprintf("%s (%.0f %% sent)", file.Name, 100*file.Done))
	}
	if o.sender.Pending() {
		dropped = append(dropped, "the messages and packets that were waiting")
	}
	if len(o.tests) > 0 || o.find {
		dropped = append(dropped, "the test signals that were waiting")
	}
	if dropped == nil {
		return ""
	}
	return "Stopped, and dropped " + strings.Join(dropped, ", ") + "."
}

func (o *outbox) busy() bool {
	return o.stop != nil || o.find || len(o.tests) > 0 || o.sender.Pending()
}

// changeMode refuses to enter or leave one of HSModem's modes while there is anything to send: a listener's
// HSModem is set to one mode, and what is queued for one kind of frame cannot go in another.
func (o *outbox) changeMode(from, to *modem.Mode) error {
	if from != to && o.busy() && (from.Carries == modem.KindHSModem || to.Carries == modem.KindHSModem) {
		return fmt.Errorf("the mode cannot change to %s during a transmission in %s; wait for its end, or stop it", to.Name, from.Name)
	}
	o.sender = o.senders.For(to)
	return nil
}

// changeMode also refuses to widen a signal that is going out, where the operator would have been asked first.
// The caller holds s.mu.
func (s *Station) changeMode(next settings.Settings) error {
	to := next.FixedMode()
	if plan := s.planObjection(place{next.FrequencyHz, to.BandwidthHz}); plan != "" && s.outbox.onAir {
		return fmt.Errorf("the mode cannot change to %s during this transmission: %s", to.Name, plan)
	}
	return s.outbox.changeMode(s.settings.FixedMode(), to)
}

// enqueue runs add under the lock, if a transmission of that length is allowed.
func (s *Station) enqueue(length time.Duration, add func(*outbox) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ctx.Err() != nil {
		return errors.New("the station is closed")
	}
	if err := s.setupFor(s.settings).Check(length); err != nil {
		return err
	}
	if !s.connections.machine.Idle() {
		return arq.ErrBusy
	}
	if err := add(&s.outbox); err != nil {
		return err
	}
	s.wakeTransmitter()
	return nil
}

func (s *Station) wakeTransmitter() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// Chat sends a message, ahead of any file, with a report on the last station heard. In HSModem's modes
// it has no report, and waits for a file that has begun. Its echo will have the returned ID.
func (s *Station) Chat(text string) (id link.ID, err error) {
	err = s.enqueue(0, func(o *outbox) error {
		id, err = o.sender.Chat(text, s.levels.report())
		// Cut short, its opening copies would be all that goes out, with no call sign.
		if mode := s.mode(); err == nil && mode.Carries == modem.KindHSModem && !s.filesFit(mode, nil) {
			o.sender.Cancel(id)
			return fmt.Errorf("in %s the message would take this transmission past the time limit of %v", mode.Name, s.settings.Transmit.Limit)
		}
		return err
	})
	return id, err
}

// SendFile sends a file, after those before it. They all go in one transmission, so
// together they must keep to the time limit.
func (s *Station) SendFile(file *link.File) (id link.ID, err error) {
	parcel, err := transmit.Pack(file, s.Mode())
	if err != nil {
		return 0, err
	}
	err = s.enqueue(0, func(o *outbox) error {
		mode, setup := s.mode(), s.setupFor(s.settings)
		length := transmit.AirTime(mode, parcel.Frames(mode))
		if err := setup.Check(length); err != nil {
			if mode.Name != s.settings.Mode && s.levels.unknown() {
				return fmt.Errorf("%w. %s starts at %s: send a message first, so that it hears the echo", err, s.settings.Mode, mode.Name)
			}
			return err
		}
		if !s.filesFit(mode, parcel) {
			return fmt.Errorf("%s would take this transmission past the time limit of %v; send it afterwards", file.Name(), s.settings.Transmit.Limit)
		}
		id, err = o.sender.File(parcel)
		return err
	})
	return id, err
}

// SendTone sends a tuning tone.
func (s *Station) SendTone(length time.Duration) error {
	return s.sendTest(length, func(w *transmit.Writer) error { return w.Tone(length) })
}

// TestPTT keys the transmitter for a second, with no signal.
func (s *Station) TestPTT() error { return s.sendTest(time.Second, transmit.Silence(time.Second)) }

// SendPattern sends a test pattern in a number of frames.
func (s *Station) SendPattern(labels []byte, frames int) error {
	wide := s.setup()
	if wide.FixedMode() == modem.Narrow() {
		return fmt.Errorf("the test pattern is five times as wide as %s; choose a wide mode and channel first", modem.Narrow().Name)
	}
	wide.Mode = modem.Default().Name
	if err := wide.Check(0); err != nil {
		return err
	}
	return s.sendTest(transmit.AirTime(modem.Default(), frames), transmit.Pattern(labels, frames, func() {}))
}

func (s *Station) sendTest(length time.Duration, program transmit.Program) error {
	if length <= 0 {
		return fmt.Errorf("a length of %v is not positive", length)
	}
	return s.enqueue(length, func(o *outbox) error {
		if len(o.tests) == maxTests {
			return link.ErrBusy
		}
		o.tests = append(o.tests, program)
		return nil
	})
}

// sendPacket holds a KISS client back while the queue is full, until Stop ends
// its backlog.
func (s *Station) sendPacket(backlog context.Context, data []byte) {
	const retryInterval = 100 * time.Millisecond
	for {
		err := s.enqueue(0, func(o *outbox) error {
			if backlog.Err() != nil {
				return nil
			}
			return o.sender.Packet(data)
		})
		if !errors.Is(err, link.ErrBusy) && !errors.Is(err, arq.ErrBusy) {
			if err != nil {
				s.emit(event.Problemf("A KISS packet was not sent: %v.", err))
			}
			return
		}
		if !s.sleep(retryInterval) {
			return
		}
	}
}

// Cancel gives up one file, and reports whether it was still going out.
func (s *Station) Cancel(id link.ID) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.outbox.sender.Cancel(id)
}

// Stop ends the transmission and any connection at once, and drops all that was waiting, with a
// Notice of what that was. If the transmitter is stuck, it tries again to turn it off.
func (s *Station) Stop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if dropped := s.outbox.dropFiles(s.mode()); dropped != "" {
		s.emit(event.Notef("%s", dropped))
	}
	s.dropQueueLocked()
	s.dropConnection()
	if s.outbox.stop != nil {
		s.outbox.stop()
	}
	if s.transmitter.Stuck() {
		s.transmitter.RetryNow()
	}
}

func (s *Station) dropQueue() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.dropQueueLocked()
}

func (s *Station) dropQueueLocked() {
	s.outbox.sender.CancelAll()
	s.outbox.tests, s.outbox.find = nil, false
	if s.kiss != nil {
		s.kiss.DropBacklog()
	}
}
