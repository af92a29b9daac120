package protocols

import (
	"strings"

	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/modem"
)

// Senders has a sender for each protocol.
type Senders map[modem.Kind]protocol.Sender

// NewSenders returns a station's. The seed should differ from run to run.
func NewSenders(from protocol.Operator, seed uint64) (Senders, error) {
	senders := Senders{}
	for _, p := range table {
		sender, err := p.NewSender(from, seed)
		if err != nil {
			return nil, err
		}
		senders[p.Traits().Kind] = sender
	}
	return senders, nil
}

// For returns the sender of a mode.
func (s Senders) For(mode *modem.Mode) protocol.Sender { return s[mode.Carries] }

// Caller follows who is sending on one channel, in any protocol. The zero value is ready.
type Caller struct {
	of map[modem.Kind]protocol.Caller
}

// From takes each frame in turn, and returns the call sign of its sender if that is known. It reports
// whether the frame is of a kind that has a sender.
func (c *Caller) From(frame modem.Reception) (call string, ok bool) {
	p := OfKind(frame.Kind)
	if p == nil || !frame.Decoded {
		return "", false
	}
	if c.of == nil {
		c.of = map[modem.Kind]protocol.Caller{}
	}
	if c.of[frame.Kind] == nil {
		c.of[frame.Kind] = p.NewCaller()
	}
	return c.of[frame.Kind].From(frame), true
}

// FitName returns an operator's name if every protocol can carry it in some spelling, or else why one cannot.
func FitName(name string) (string, error) {
	for _, p := range table {
		if _, err := p.FitName(name); err != nil {
			return "", err
		}
	}
	return strings.TrimSpace(name), nil
}
