package hslink

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"unicode/utf8"

	"github.com/qomodem/qomodem/internal/link"
)

const (
	// StationCopies is how many station frames go together.
	StationCopies = 2
	// lockedCopies is how often a last block goes, and a first one that follows another file without a gap.
	lockedCopies   = 6
	maxQueuedChats = 256
)

// Sender turns chats and files into frames, in HSModem's order. Blocks carry no file ID, so
// a chat overtakes only the files that have not begun.
//
// Its methods take the mode's number of opening copies. They are the only preamble: HSModem locks on them.
type Sender struct {
	operator Operator
	random   *rand.Rand
	queue    []*sending
	played   int // frames of this transmission so far
	counter  int // of the latest block
	finished *Upload
}

// sending is a file or a chat in the queue.
type sending struct {
	*Upload
	id   link.ID
	chat bool
	fate link.Fate
	// sent counts its frames. copies is how many of them are block 0, once it has begun.
	sent, copies int
}

// NewSender returns a Sender. The seed should differ from run to run: it chooses the IDs of chats.
func NewSender(operator Operator, seed uint64) *Sender {
	return &Sender{operator: operator, random: rand.New(rand.NewPCG(seed, 0))}
}

// Frames is how many frames the file takes when block 0 goes so many times.
func (u *Upload) Frames(openingCopies int) int {
	if u.Blocks() == 1 {
		return openingCopies + StationCopies
	}
	return openingCopies + StationCopies + u.Blocks() - 2 + lockedCopies
}

// BodyBytesWithin returns the longest body that takes no more than so many frames, or 0 if none does.
func BodyBytesWithin(frames, openingCopies int) int {
	frames -= openingCopies + StationCopies
	if frames < 0 {
		return 0
	}
	return max(frames+2-lockedCopies, 1)*PayloadBytes - FileHeaderBytes
}

// Chat queues up to link.MaxChatBytes of UTF-8 text, as a text file that is named after its ID.
func (s *Sender) Chat(text string) (link.ID, error) {
	// It goes behind the other chats, and behind a file that has begun.
	at := slices.IndexFunc(s.queue, func(q *sending) bool { return !q.chat && q.sent == 0 })
	if at < 0 {
		at = len(s.queue)
	}
	switch {
	case len(text) > link.MaxChatBytes:
		return 0, fmt.Errorf("the text has %d bytes, over the limit of %d: send it as a file",
			len(text), link.MaxChatBytes)
	case !utf8.ValidString(text):
		return 0, errors.New("the text is not valid UTF-8")
	case at >= maxQueuedChats:
		return 0, link.ErrBusy
	}
	id := link.ID(s.random.Uint32())
	upload, err := newChat(id, text)
	if err != nil {
		return 0, err
	}
	s.queue = slices.Insert(s.queue, at, &sending{Upload: upload, id: id, chat: true})
	return id, nil
}

// File queues a file behind the others.
func (s *Sender) File(upload *Upload) link.ID {
	s.queue = append(s.queue, &sending{Upload: upload, id: upload.ID()})
	return upload.ID()
}

// Follow is as for link.Sender.
func (s *Sender) Follow(id link.ID) func() link.Fate {
	for _, q := range s.queue {
		if q.chat && q.id == id {
			return func() link.Fate { return q.fate }
		}
	}
	return func() link.Fate { return link.Framed }
}

// Cancel drops the chat or file with this ID, and reports whether there was one.
func (s *Sender) Cancel(id link.ID) bool {
	return s.drop(func(q *sending) bool { return q.id == id })
}

// CancelAll drops everything that is queued, and so ends the transmission.
func (s *Sender) CancelAll() {
	s.drop(func(*sending) bool { return true })
	s.played = 0
}

func (s *Sender) drop(chosen func(*sending) bool) (dropped bool) {
	s.queue = slices.DeleteFunc(s.queue, func(q *sending) bool {
		if chosen(q) {
			q.fate, dropped = link.Cancelled, true
		}
		return q.fate == link.Cancelled
	})
	return dropped
}

// Pending reports whether anything is left to send.
func (s *Sender) Pending() bool { return len(s.queue) > 0 }

// frames returns how many the entry at an index takes in all.
func (s *Sender) frames(index, openingCopies int) int {
	return s.queue[index].Frames(s.copies(index, openingCopies))
}

func (s *Sender) copies(index, openingCopies int) int {
	switch q := s.queue[index]; {
	case q.sent > 0:
		return q.copies
	case index > 0:
		return lockedCopies
	}
	return max(openingCopies-s.played, lockedCopies) // The file before may have been cancelled early.
}

// FramesLeft returns how many frames the chats and files still need.
func (s *Sender) FramesLeft(openingCopies int) (frames int) {
	for i, q := range s.queue {
		frames += s.frames(i, openingCopies) - q.sent
	}
	return frames
}

// Progress lists the queued files, the one being sent first. Copies count as the file's own.
func (s *Sender) Progress(openingCopies int) (transfers []link.Transfer) {
	for i, q := range s.queue {
		if frames := s.frames(i, openingCopies); !q.chat {
			transfers = append(transfers, link.Transfer{
				ID: q.id, From: s.operator.Call, Name: q.Name(),
				Done: float64(q.sent) / float64(frames), LeftBytes: (frames - q.sent) * PayloadBytes,
				BlockBytes: PayloadBytes,
			})
		}
	}
	return transfers
}

// Next returns the next frame. With nothing pending it only identifies the station. A frame that
// leaves nothing pending ends the transmission, so the next file opens with all its copies.
func (s *Sender) Next(openingCopies int) (frame Frame) {
	defer func() {
		s.played++
		if !s.Pending() {
			s.played = 0
		}
	}()
	s.finished = nil
	if !s.Pending() {
		return s.operator.Frame(s.counter)
	}
	q := s.queue[0]
	q.copies = s.copies(0, openingCopies)
	switch block := q.sent - q.copies - StationCopies + 1; {
	case q.sent < q.copies:
		frame = q.Block(0)
	case block < 1:
		frame = s.operator.Frame(0)
	default:
		frame = q.Block(min(block, q.Blocks()-1))
	}
	s.counter = frame.Counter
	q.sent++
	if q.sent == q.Frames(q.copies) {
		q.fate, s.queue = link.Framed, slices.Delete(s.queue, 0, 1)
		if !q.chat {
			s.finished = q.Upload
		}
	}
	return frame
}

// Finished returns the file that the latest frame ended, or nil.
func (s *Sender) Finished() *Upload { return s.finished }
