package plutotest

import (
	"fmt"
	"slices"
	"time"
)

const (
	sampleBytes = 4
	channelMask = "00000003"
)

// buffer is the kernel's queue of blocks for one direction.
type buffer struct {
	blockBytes, blocks int
	users              int
	// queue holds whole blocks, but for the first to transmit, which may be partly played.
	queue [][]byte
	// filling is the block being received.
	filling []byte
	// position counts the samples received.
	position int
	// losing is set while samples are being dropped, or missed in mid-signal.
	losing bool
	// sounding is set if the last sample played was not zero.
	sounding bool
}

func (s *session) handleBuffer(verb, device string, args []string) {
	way := s.board.stream(device)
	switch {
	case !slices.Contains([]string{"SET", "OPEN", "CLOSE", "READBUF", "WRITEBUF"}, verb), device == phy:
		s.reply(invalid)
	case way == nil:
		s.reply(noDevice)
	case verb == "SET" && len(args) == 2 && args[0] == "BUFFERS_COUNT" && count(args[1]) > 0:
		way.blocks = count(args[1])
		s.reply(0)
	case verb == "OPEN":
		s.reply(s.openBuffer(way, args))
	case verb != "SET" && !s.opened[way]:
		s.reply(notOpen)
	case verb == "CLOSE":
		s.closeBuffer(way)
		s.reply(0)
	case len(args) != 1 || count(args[0]) < 0:
		s.reply(invalid)
	case verb == "READBUF" && device == receiveDevice:
		s.readBlocks(way, count(args[0]))
	case verb == "WRITEBUF" && device == transmitDevice:
		s.writeBlocks(way, count(args[0]))
	default:
		s.reply(invalid)
	}
}

// openBuffer rebuilds the buffer under any other client that has it open. Cyclic
// buffers and single channels are not modelled, and are refused.
func (s *session) openBuffer(way *stream, args []string) int {
	if len(args) != 2 || count(args[0]) <= 0 || count(args[0])*sampleBytes%8 != 0 || args[1] != channelMask {
		return invalid
	}
	s.closeBuffer(way)
	fresh := &buffer{blockBytes: count(args[0]) * sampleBytes, blocks: way.blocks, users: 1}
	if way.buffer != nil {
		fresh.users += way.buffer.users
	}
	way.buffer, s.opened[way] = fresh, true
	return 0
}

// closeBuffer does not drain.
func (s *session) closeBuffer(way *stream) {
	if s.opened[way] && way.buffer != nil {
		way.buffer.users--
		if way.buffer.users == 0 {
			way.buffer = nil
		}
	}
	delete(s.opened, way)
}

// await waits on the hardware, and returns 0 or an errno.
func (s *session) await(way *stream, ready func(*buffer) bool) int {
	for start := time.Now(); s.connected() && way.buffer != nil; s.changed.Wait() {
		if ready(way.buffer) {
			return 0
		}
		if limit := s.board.timeout; limit != 0 && time.Since(start) > limit {
			return timedOut
		}
	}
	return notOpen
}

// readBlocks discards the part of a block that was not asked for.
func (s *session) readBlocks(way *stream, size int) {
	for mask := channelMask + "\n"; size > 0; mask = "" {
		if errno := s.await(way, func(b *buffer) bool { return len(b.queue) > 0 }); errno != 0 {
			s.reply(errno)
			return
		}
		block := way.buffer.queue[0]
		block, way.buffer.queue = block[:min(size, len(block))], way.buffer.queue[1:]
		size -= len(block)
		s.send(fmt.Appendf(nil, "%d\n%s", len(block), mask))
		s.send(block)
	}
}

// writeBlocks answers as early as a daemon could: when the last block has found room.
func (s *session) writeBlocks(way *stream, size int) {
	s.reply(0)
	for left := size; left > 0 && way.buffer != nil; {
		// If the buffer is rebuilt meanwhile, the block goes with the old one.
		target := way.buffer
		block := s.take(min(left, target.blockBytes))
		left -= len(block)
		if errno := s.await(way, func(b *buffer) bool { return len(b.queue) < b.blocks }); errno != 0 {
			s.reply(errno)
			return
		}
		target.queue = append(target.queue, block[:len(block)/sampleBytes*sampleBytes])
	}
	s.reply(size)
}
