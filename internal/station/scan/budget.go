package scan

import (
	"fmt"

	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	// channelBytes is what a listener holds while it searches, which is the most.
	channelBytes = 700e3
	// reserveBytes are for what comes with the first signals of each kind: the tables of the codes, a receiver of FT8,
	// a picture, a file to complete.
	reserveBytes = 40e6
	// As those come they use it up, which costs no channel until only leastBytes are left.
	leastBytes = 12e6
	// budgetSeconds of input pass between two measures of the memory.
	budgetSeconds = 1
)

// budget fits the number of channels to the machine's memory. Unlike the governor it acts ahead, since to run out
// is the end of the program, and so it acts on a recording too. Its times are the stream's.
type budget struct {
	// queueBytes may be needed for input that waits.
	queueBytes                 int64
	limit                      int     // of channels
	measureSeconds, nextNotice float64 // when each is next due
	noticed                    bool    // since the whole band was last heard
}

// affordBank fails unless there is memory for a bank, and for a few channels beside it.
func (c Config) affordBank(bankBytes int64) error {
	const fewChannels = 8
	if c.Spare == nil {
		return nil
	}
	neededBytes := bankBytes + reserveBytes + fewChannels*channelBytes
	if room := c.Spare(neededBytes); room.Bytes < neededBytes {
		return fmt.Errorf("scanning at %.10g S/s needs %d MB of memory, and %s leaves room for %d MB; "+
			"a lower sample rate needs less", c.RateHz, neededBytes/1e6, room.Bound, max(room.Bytes, 0)/1e6)
	}
	return nil
}

// fitMemory sets the budget's limit, and says when that begins and ceases to cost signals.
func (s *Scanner) fitMemory() {
	b, now := &s.budget, s.bank.Seconds()
	if s.config.Spare == nil || now < b.measureSeconds {
		return
	}
	// Garbage is worth collecting only if it would cost a channel that may soon be wanted.
	const soonChannels = 40
	room := s.config.Spare(reserveBytes + b.queueBytes + soonChannels*channelBytes)
	channelsBeside := func(bytes int64) int {
		return int(min(max(int64(len(s.listeners))+(room.Bytes-b.queueBytes-bytes)/channelBytes, 1), MaxChannels))
	}
	if b.measureSeconds == 0 {
		b.limit = 0
	}
	b.limit = min(max(b.limit, channelsBeside(reserveBytes)), channelsBeside(leastBytes))
	b.measureSeconds = now + budgetSeconds
	s.applyLimits()
	switch {
	case s.status.ShortOfMemory && now >= b.nextNotice:
		b.nextNotice, b.noticed = now+noticeSeconds, true
		plural := "s"
		if s.status.Limit == 1 {
			plural = ""
		}
		s.frames = append(s.frames, event.Problemf(
			"Memory is short: %s leaves room for %d channel%s. The scanner leaves out the weakest until there is more.",
			room.Bound, s.status.Limit, plural))
	case b.noticed && s.status.Shed == 0 && s.status.Channels < min(s.status.Limit, b.limit):
		b.noticed = false
		s.frames = append(s.frames, event.Notef("The scanner has enough memory again."))
	}
}
