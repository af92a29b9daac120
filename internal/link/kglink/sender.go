package kglink

import (
	"fmt"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/kgstv"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/modem"
)

// maxQueued bounds the texts and pictures that may wait.
const maxQueued = 64

// NewSender returns one that is also a protocol.Repeater.
func (Protocol) NewSender(from protocol.Operator, seed uint64) (protocol.Sender, error) {
	call, err := link.ParseCall(from.Call)
	return &sender{call: call, fileID: link.ID(seed)}, err
}

// sender sends all in the order that it was given, since a text cannot come between the blocks of a picture.
type sender struct {
	call   string
	fileID link.ID
	queue  []*outgoing
	// aborts go first. They close a picture that was cancelled in the transmission under way.
	aborts []kgstv.Frame
	repeats
}

// outgoing is a text or a file, with the frames around it.
type outgoing struct {
	id link.ID
	// file is nil for a text.
	file   *packed
	frames []kgstv.Frame
	sent   int
}

func (s *sender) enqueue(o *outgoing) (link.ID, error) {
	if len(s.queue) == maxQueued {
		return 0, link.ErrBusy
	}
	s.queue = append(s.queue, o)
	return o.id, nil
}

// Chat leaves out the report, for which KG-STV has no place.
func (s *sender) Chat(text string, _ *link.Report) (link.ID, error) {
	f, err := textFrame(s.call, text)
	if err != nil {
		return 0, err
	}
	return s.enqueue(&outgoing{id: textID(f), frames: append([]kgstv.Frame{f}, ending(kgstv.End)...)})
}

func (*sender) Packet([]byte) error {
	return fmt.Errorf("KG-STV's modes carry no packets; change to one of qomodem's own, such as %s", modem.Auto)
}

func (s *sender) File(file protocol.Packed) (link.ID, error) {
	ours, ok := file.(*packed)
	if !ok {
		return 0, protocol.ErrRepack
	}
	s.fileID++
	return s.enqueue(&outgoing{id: s.fileID, file: ours, frames: ours.transmission(s.call)})
}

// index finds the last with an ID, which equal texts share. It returns -1 if there is none.
func (s *sender) index(id link.ID) int {
	for i, o := range slices.Backward(s.queue) {
		if o.id == id {
			return i
		}
	}
	return -1
}

func (s *sender) Follow(id link.ID) func() link.Fate {
	i := s.index(id)
	if i < 0 {
		return func() link.Fate { return link.Framed }
	}
	o := s.queue[i]
	return func() link.Fate {
		switch {
		case o.sent > 0:
			return link.Framed
		case slices.Contains(s.queue, o):
			return link.Waiting
		}
		return link.Cancelled
	}
}

func (s *sender) Cancel(id link.ID) bool {
	i := s.index(id)
	if i < 0 {
		return false
	}
	if s.queue[i].sent > 0 {
		s.aborts = ending(kgstv.Abort)
	}
	s.queue = slices.Delete(s.queue, i, i+1)
	return true
}

// CancelAll leaves no frame to send, since it goes with the end of the transmission.
func (s *sender) CancelAll() { s.queue, s.aborts = nil, nil }

// Pending leaves out the aborts, which are no reason to begin a transmission.
func (s *sender) Pending() bool { return len(s.queue) > 0 }

// Progress counts what is left in frames of the mode's usual length.
func (s *sender) Progress(mode *modem.Mode) (files []link.Transfer) {
	for _, o := range s.queue {
		if o.file != nil {
			files = append(files, link.Transfer{
				ID: o.id, From: s.call, Name: o.file.name, Done: float64(o.sent) / float64(len(o.frames)),
				LeftBytes: framesOf(symbols(o.frames[o.sent:], mode), mode) * mode.PayloadBytes, BlockBytes: mode.PayloadBytes,
			})
		}
	}
	return files
}

func (s *sender) FramesLeft(mode *modem.Mode) int {
	left := symbols(s.aborts, mode)
	for _, o := range s.queue {
		left += symbols(o.frames[o.sent:], mode)
	}
	if s.Pending() && s.queue[0].sent == 0 {
		left += edgeSymbols
	}
	return framesOf(left, mode)
}

// peek returns an end frame if all has been cancelled.
func (s *sender) peek() kgstv.Frame {
	switch {
	case len(s.aborts) > 0:
		return s.aborts[0]
	case s.Pending():
		return s.queue[0].frames[s.queue[0].sent]
	}
	return ending(kgstv.End)[0]
}

func (s *sender) NextSeconds(mode *modem.Mode) float64 { return modemFrame(s.peek(), mode).Seconds() }

func (s *sender) Next(mode *modem.Mode) (frame modem.Frame, finished protocol.Packed) {
	f := s.peek()
	if len(s.aborts) > 0 {
		s.aborts = s.aborts[1:]
	} else if s.Pending() {
		o := s.queue[0]
		s.noteSent(f, o.file)
		o.sent++
		if o.sent == len(o.frames) {
			s.queue = slices.Delete(s.queue, 0, 1)
			if o.file != nil {
				finished = o.file
			}
		}
	}
	frame = modemFrame(f, mode)
	frame.Last = !s.Pending() && len(s.aborts) == 0
	return frame, finished
}
