// Package outbox holds what a station is to send, and the rules for sending it: the time limit, the band plan and a
// channel in use. It has no lock, clock or I/O.
package outbox

import (
	"fmt"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/echo"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
	"github.com/qomodem/qomodem/internal/station/world"
)

// maxJobs bounds the tones and patterns that may wait.
const maxJobs = 8

// Outbox queues chat, packets and files, which share a transmission, and jobs, which each have their own.
type Outbox struct {
	view    *world.View
	echo    *echo.Tracker
	senders protocols.Senders
	sender  protocol.Sender // that of the mode; the others are empty
	jobs    []transmit.Job
	// messages are those that have not all gone out.
	messages []message

	framesSent int
	// airTime is that of the queue's frames in this transmission so far.
	airTime    time.Duration
	warnedLate bool
	// finished is the file that the latest frame ends, or nil.
	finished protocol.Packed
}

type message struct {
	event.Message
	fate func() link.Fate
}

// New returns an empty outbox. The seed should differ from run to run.
func New(view *world.View, tracker *echo.Tracker, seed uint64) (*Outbox, error) {
	senders, err := protocols.NewSenders(view.Operator(), seed)
	return &Outbox{view: view, echo: tracker, senders: senders, sender: senders.For(view.FixedMode())}, err
}

// Waiting reports whether there is anything to send.
func (o *Outbox) Waiting() bool { return len(o.jobs) > 0 || o.sender.Pending() }

// Mode returns the mode that the next frame would be sent in.
func (o *Outbox) Mode() *modem.Mode {
	rungs, ladder := o.view.Ladder(), o.echo.Ladder()
	if rungs == nil {
		return o.view.FixedMode()
	}
	mode := ladder.Choose(rungs, o.view.AutoMarginDB)
	if o.filesFit(mode, nil) {
		return mode
	}
	// Giving up some of the margin is better than being cut off by the time limit.
	for _, faster := range rungs {
		if ladder.Carries(faster) && faster.BitRate >= mode.BitRate && o.filesFit(faster, nil) {
			return faster
		}
	}
	return mode
}

// filesFit reports whether the files that wait, and one more unless that is nil, keep to the time limit in a mode.
func (o *Outbox) filesFit(mode *modem.Mode, more *transmit.Parcel) bool {
	left := transmit.AirTime(mode, o.sender.FramesLeft(mode)+more.Frames(mode))
	return left == 0 || o.view.InTime(o.airTime+left)
}

// fixedMode reports whether a mode's listeners stay set to it, and cannot follow a change.
func fixedMode(mode *modem.Mode) bool { return !protocols.Traits(mode).ModeMayChange }

// CheckMode refuses a change of mode that the listeners, or what is queued, could not follow. It matters only while
// the station is busy.
func (o *Outbox) CheckMode(to *modem.Mode) error {
	if from := o.view.FixedMode(); from != to && (fixedMode(from) || fixedMode(to)) {
		return fmt.Errorf("the mode cannot change to %s during a transmission in %s; wait for its end, or stop it",
			to.Name, from.Name)
	}
	return nil
}

// Configure follows a change of the settings.
func (o *Outbox) Configure() { o.sender = o.senders.For(o.view.FixedMode()) }

// Chat queues a message, with a report on the last station heard.
func (o *Outbox) Chat(text string) (link.ID, error) {
	id, err := o.sender.Chat(text, o.echo.Report())
	if err != nil {
		return 0, err
	}
	// Cut short, it would be opening copies with no call sign, or lack its end. Nor can such a mode give way to a faster.
	if mode := o.Mode(); fixedMode(mode) && !o.filesFit(mode, nil) {
		o.sender.Cancel(id)
		return 0, fmt.Errorf("in %s the message would take this transmission past the time limit of %v",
			mode.Name, o.view.Transmit.Limit)
	}
	queued := event.Message{ID: id, From: o.view.Call, Text: text, Fate: link.Waiting}
	o.messages = append(o.messages, message{queued, o.sender.Follow(id)})
	o.view.Tell(queued)
	return id, nil
}

// followMessages tells of those that have gone out, or been dropped.
func (o *Outbox) followMessages() {
	o.messages = slices.DeleteFunc(o.messages, func(m message) bool {
		m.Fate = m.fate()
		if m.Fate != link.Waiting {
			o.view.Tell(m.Message)
		}
		return m.Fate != link.Waiting
	})
}

// File queues a file.
func (o *Outbox) File(parcel *transmit.Parcel) (link.ID, error) {
	mode := o.Mode()
	if err := o.view.Check(transmit.AirTime(mode, parcel.Frames(mode))); err != nil {
		if mode.Name != o.view.Mode && o.echo.Ladder().Unknown() {
			return 0, fmt.Errorf("%w. %s starts at %s: send a message first, so that it hears the echo",
				err, o.view.Mode, mode.Name)
		}
		return 0, err
	}
	if !o.filesFit(mode, parcel) {
		return 0, fmt.Errorf("%s would take this transmission past the time limit of %v; send it afterwards",
			parcel.Name(), o.view.Transmit.Limit)
	}
	return o.sender.File(parcel.Packed)
}

// Packet queues a KISS client's data.
func (o *Outbox) Packet(data []byte) error { return o.sender.Packet(data) }

// Add queues a job that lasts so long.
func (o *Outbox) Add(job transmit.Job, length time.Duration) error {
	if length <= 0 {
		return fmt.Errorf("a length of %v is not positive", length)
	}
	if err := o.view.For(job).Check(length); err != nil {
		return err
	}
	if len(o.jobs) == maxJobs {
		return link.ErrBusy
	}
	o.jobs = append(o.jobs, job)
	return nil
}

// Next returns the next transmission's job, or nil. The frames of a transmit.Queued come from NextFrame.
func (o *Outbox) Next() (job transmit.Job) {
	switch {
	case o.sender.Pending():
		return transmit.Queued{InMode: transmit.InMode{Mode: o.view.FixedMode()}}
	case len(o.jobs) > 0:
		job, o.jobs = o.jobs[0], o.jobs[1:]
	}
	return job
}

// NextFrame returns the frame that follows so much air time. If the queue would outlast
// the time limit, the transmission ends on a whole frame just before that, and outOfTime is set.
func (o *Outbox) NextFrame(elapsed time.Duration) (frame modem.Frame, outOfTime bool) {
	o.tellFinished()
	mode := o.Mode()
	o.echo.Ladder().Send(mode)
	frame, o.finished = o.sender.Next(mode)
	o.framesSent++
	o.airTime = elapsed + transmit.Length(frame.Seconds())
	o.followMessages()
	outOfTime = !frame.Last && !o.view.InTime(o.airTime+transmit.Length(o.sender.NextSeconds(mode)))
	if !o.warnedLate && !outOfTime && !o.filesFit(mode, nil) {
		o.warnedLate = true
		o.view.Tell(event.Problemf("In %s the files need longer than the time limit. "+
			"Unless the signal recovers, the transmission will end early.", mode.Name))
	}
	frame.Last = frame.Last || outOfTime
	return frame, outOfTime
}

// tellFinished is called once the latest frame has gone to the transmitter.
func (o *Outbox) tellFinished() {
	if o.finished != nil {
		o.view.Tell(event.Sent{Name: o.finished.Name(), SizeBytes: int64(o.finished.Size())})
	}
	o.finished = nil
}

// EndTransmission follows each, whether or not it went out whole.
func (o *Outbox) EndTransmission(whole bool) {
	if whole {
		o.tellFinished()
	}
	o.airTime, o.warnedLate, o.finished = 0, false, nil
}

// Cancel gives up one file, and reports whether it was still going out.
func (o *Outbox) Cancel(id link.ID) bool {
	defer o.followMessages()
	return o.sender.Cancel(id)
}

// Drop gives up all that waits, and returns what that was.
func (o *Outbox) Drop() (dropped []string) {
	for _, file := range o.sender.Progress(o.Mode()) {
		o.sender.Cancel(file.ID)
		dropped = append(dropped, fmt.Sprintf("%s (%.0f %% sent)", file.Name, 100*file.Done))
	}
	if o.sender.Pending() {
		dropped = append(dropped, "the messages and packets that were waiting")
	}
	if len(o.jobs) > 0 {
		dropped = append(dropped, "the test signals that were waiting")
	}
	o.sender.CancelAll()
	o.jobs = nil
	o.followMessages()
	return dropped
}

// Status returns how many of the queue's frames have been sent, and the files that are going out or waiting to.
func (o *Outbox) Status() (framesSent int, sending []link.Transfer) {
	return o.framesSent, o.sender.Progress(o.Mode())
}
