package link

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"slices"
	"unicode/utf8"

	"github.com/qomodem/qomodem/internal/link/erasure"
)

const (
	maxQueuedChats   = 256
	maxQueuedPackets = 64
)

// Sender turns chats, packets and files into payloads, in that order of priority.
type Sender struct {
	call     string
	details  Details
	random   *rand.Rand
	chats    []*message
	packets  []*message
	files    []*outgoing
	cursors  map[objectKey]int // where in its stream each file goes on
	finished *File             // by the latest payload
}

type outgoing struct {
	file *File
	pass pass
	// leading is set until a picture's first pass jumps to shard 0. leadEnd is where it jumped from.
	leading bool
	leadEnd *int
}

// NewSender returns a Sender for the station call. The seed should differ from
// run to run: it chooses the IDs of chats, and the parity that files start with.
func NewSender(call string, seed uint64) (*Sender, error) {
	call, err := ParseCall(call)
	if err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(seed, uint64(crc32.ChecksumIEEE([]byte(call)))))
	return &Sender{call: call, random: random, cursors: map[objectKey]int{}}, nil
}

// Chat queues up to MaxChatBytes of UTF-8 text. The report may be nil.
func (s *Sender) Chat(text string, report *Report) (ID, error) {
	switch {
	case len(text) > MaxChatBytes:
		return 0, fmt.Errorf("the text has %d bytes, over the limit of %d: send it as a file", len(text), MaxChatBytes)
	case !utf8.ValidString(text):
		return 0, errors.New("the text is not valid UTF-8")
	case len(s.chats) == maxQueuedChats:
		return 0, ErrBusy
	}
	body, err := chatBody(text, report)
	if err != nil {
		return 0, err
	}
	m := s.newMessage(recordChat, body)
	s.chats = append(s.chats, m)
	return m.id, nil
}

// Packet queues a copy of a packet, or returns ErrBusy.
func (s *Sender) Packet(data []byte) error {
	if len(data) == 0 || len(data) > MaxPacketBytes {
		return fmt.Errorf("packet of %d bytes: want 1 to %d", len(data), MaxPacketBytes)
	}
	if len(s.packets) == maxQueuedPackets {
		return ErrBusy
	}
	s.packets = append(s.packets, s.newMessage(recordPacket, slices.Clone(data)))
	return nil
}

// newMessage mixes the content into the ID, so that the pieces of two messages
// stay apart even if a seed is used twice.
func (s *Sender) newMessage(kind recordType, body []byte) *message {
	return &message{kind: kind, id: ID(s.random.Uint32() ^ crc32.ChecksumIEEE(body)), body: body}
}

// File queues a file behind the others. A repeat goes on where the last
// transmission stopped, so it is fresh parity, and is also enough by itself.
func (s *Sender) File(f *File) ID {
	s.files = append(s.files, &outgoing{file: f})
	return f.key.id
}

// Cancel drops the chat or file with this ID, and reports whether there was one.
func (s *Sender) Cancel(id ID) bool {
	before := len(s.chats) + len(s.files)
	s.chats = slices.DeleteFunc(s.chats, func(m *message) bool { return m.id == id })
	s.files = slices.DeleteFunc(s.files, func(o *outgoing) bool { return o.file.key.id == id })
	return len(s.chats)+len(s.files) < before
}

// CancelAll drops everything that is queued.
func (s *Sender) CancelAll() { s.chats, s.packets, s.files = nil, nil, nil }

// Pending reports whether anything is left to send.
func (s *Sender) Pending() bool { return len(s.chats)+len(s.packets)+len(s.files) > 0 }

// Progress lists the queued files, the one being sent first.
func (s *Sender) Progress() []Transfer {
	var transfers []Transfer
	for _, o := range s.files {
		target := o.file.targetBytes(o.pass)
		transfers = append(transfers, Transfer{
			ID: o.file.key.id, From: s.call, Name: o.file.name,
			Done: float64(o.pass.sentBytes) / float64(target), LeftBytes: target - o.pass.sentBytes,
		})
	}
	return transfers
}

// FileFramesLeft estimates how many payloads of that size the queued files still need.
func (s *Sender) FileFramesLeft(payloadBytes int) (frames int) {
	for i, t := range s.Progress() {
		frames += int(math.Ceil((1 - t.Done) * float64(s.files[i].file.Frames(payloadBytes))))
	}
	return frames
}

// Next returns the next payload, of exactly payloadBytes. With nothing pending
// it only identifies the station. A size below MinPayloadBytes is a bug in the
// caller, and panics.
func (s *Sender) Next(payloadBytes int) []byte {
	if payloadBytes < MinPayloadBytes {
		panic(fmt.Sprintf("link: payload of %d bytes, want at least %d", payloadBytes, MinPayloadBytes))
	}
	s.finished = nil
	payload := appendFrameHeader(make([]byte, 0, payloadBytes), s.call)
	headerBytes := len(payload)
	payload, s.chats = s.appendMessages(payload, s.chats)
	hasChat := len(payload) > headerBytes
	payload, s.packets = s.appendMessages(payload, s.packets)
	if hasChat { // A contact is made by chat, so there the details go before a file, which leaves no padding.
		return s.appendFile(s.details.appendTo(payload))[:payloadBytes]
	}
	return s.details.appendTo(s.appendFile(payload))[:payloadBytes]
}

// Finished returns the file that the latest payload ended, or nil.
func (s *Sender) Finished() *File { return s.finished }

// appendMessages fills the capacity of payload from a queue, and returns what is left of it.
func (s *Sender) appendMessages(payload []byte, queue []*message) ([]byte, []*message) {
	emptyRoom := recordRoom(cap(payload)-1-len(s.call)) - pieceHeaderBytes
	for len(queue) > 0 {
		m, room := queue[0], recordRoom(cap(payload)-len(payload))-pieceHeaderBytes
		left := len(m.body) - m.sent
		// A message in two frames is lost twice as often, so one that could go whole waits.
		if room <= 0 || left > room && len(m.body) <= emptyRoom {
			break
		}
		payload = m.appendPiece(payload, min(left, room))
		if m.sent == len(m.body) {
			queue = slices.Delete(queue, 0, 1)
		}
	}
	return payload, queue
}

// appendFile fills the capacity of payload from the first file.
func (s *Sender) appendFile(payload []byte) []byte {
	if len(s.files) == 0 {
		return payload
	}
	o := s.files[0]
	f, offset := o.file, s.nextOffset(o)
	n, named := f.advance(&o.pass, cap(payload)-len(payload))
	if n == 0 {
		return payload
	}
	payload = f.key.append(appendRecordHeader(payload, recordFileRange, rangeHeaderBytes+n))
	payload = binary.BigEndian.AppendUint32(payload, uint32(offset))
	beforeEnd := min(n, len(f.stream)-offset)
	payload = append(append(payload, f.stream[offset:offset+beforeEnd]...), f.stream[:n-beforeEnd]...)
	if named {
		payload = append(f.key.append(appendRecordHeader(payload, recordFileName, keyBytes+len(f.name))), f.name...)
	}
	s.cursors[f.key] = (offset + n) % len(f.stream)
	if o.pass.sentBytes >= f.targetBytes(o.pass) {
		s.files, s.finished = slices.Delete(s.files, 0, 1), f
		if o.leadEnd != nil { // The parity after the data is the same in every run.
			s.cursors[f.key] = *o.leadEnd
		}
		s.cursors[f.key]++ // A repeat then starts after a gap, by which a receiver knows it for one.
	}
	return payload
}

// nextOffset returns where in its stream a file goes on.
func (s *Sender) nextOffset(o *outgoing) int {
	f := o.file
	offset, begun := s.cursors[f.key]
	if !begun {
		offset, o.leading = f.firstOffset(s.random), f.watchable
	}
	if o.leading && o.pass.sentBytes >= f.leadBytes() {
		o.leading, o.leadEnd = false, new(offset)
		s.cursors[f.key] = 0 // Also if this frame has no room for the file.
		return 0
	}
	if o.pass.frames == 0 { // Part of a shard would be of no use to a new listener.
		offset = (offset + erasure.ShardBytes - 1) / erasure.ShardBytes * erasure.ShardBytes % len(f.stream)
	}
	return offset
}
