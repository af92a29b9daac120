package arq

import (
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/link"
)

// Hearing is a frame that has just come out of the receiver.
type Hearing struct {
	// Payload is nil unless it decoded, and is of the link layer.
	Payload   []byte
	FrameTime time.Duration
	CN0dB     float64
}

// Hear takes any frame on the channel. It knows its own echo, if that has decoded.
func (m *Machine) Hear(now time.Duration, h Hearing) {
	r, ok := parseRecord(link.ConnectionRecord(h.Payload))
	c, bye := m.conn, &m.farewell
	switch {
	case !ok:
		m.holdOff(now, h)
		if c != nil && h.Payload == nil {
			c.hearFailure(h.CN0dB)
		}
	case c != nil && r.caller == c.caller && r.kind != kindCQ:
		if r.fromCaller != c.calls {
			m.hearPeer(now, &r, h)
		}
	case r.session == bye.session && r.kind != kindCQ:
		if r.fromCaller != bye.fromCaller && r.kind == kindData && bye.left > 0 && now < bye.until {
			bye.due, bye.at = true, r.endsAt(now)
		}
	case r.kind == kindCQ:
		m.holdOff(now, h)
		m.events = append(m.events, Event{Kind: CQ, Parties: r.Parties, Peer: r.Caller})
	case r.kind != kindCall || !m.accept(now, &r, h):
		m.holdOff(now, h)
	}
}

func (m *Machine) holdOff(now time.Duration, h Hearing) { m.busyUntil = now + h.FrameTime + guardTime }

// hearFailure takes a frame that did not decode. One may have met a click. More, in the other side's turn,
// are most likely its own, and too weak for their mode.
func (c *connection) hearFailure(cn0dB float64) {
	if !c.up || !c.open && !c.awaiting {
		return
	}
	c.failures++
	if c.failures > 2 {
		c.measure(cn0dB, false)
	}
}

// accept reports whether it answers a call.
func (m *Machine) accept(now time.Duration, r *record, h Hearing) bool {
	if slices.Contains(m.past, r.caller) || r.caller == 0 {
		return false
	}
	c, wanted := m.conn, slices.Contains(m.answers[r.Service], r.Called)
	switch {
	case c == nil:
	case !c.up:
		// Both call at once. If each has heard the other, only one may yield.
		crossed := Parties{c.Called, c.Caller, c.Service}
		if r.Parties != crossed || r.caller < c.caller || r.Service == File {
			return false
		}
		wanted, m.conn = true, nil
	case r.Caller != c.peer():
		return false
	case c.recall.caller != r.caller || c.recall.burst >= r.burst:
		// One call may be a stray. A second, with nothing else between, shows that the other side has restarted.
		c.recall.caller, c.recall.burst = r.caller, r.burst
		return false
	default:
		m.end(now, ErrReset, false)
	}
	if !wanted {
		if m.passed != r.caller {
			m.passed, m.events = r.caller, append(m.events, Event{Kind: Unanswered, Parties: r.Parties, Peer: r.Caller})
		}
		return false
	}
	next := m.open(now, r.Parties, session{r.caller, m.half()})
	if c != nil && !c.up {
		next.out = c.out
	}
	m.farewell.due = false
	m.hearPeer(now, r, h)
	return true
}

// hearPeer takes a frame of the other side's, which may be late or a duplicate.
func (m *Machine) hearPeer(now time.Duration, r *record, h Hearing) {
	c := m.conn
	if c.calls && !c.up && r.called != 0 {
		c.called = r.called
	}
	if r.called != c.called && r.kind != kindCall || c.called == 0 {
		return
	}
	fresh := !c.up || int8(r.burst-c.peerBurst) > 0
	if !c.up && r.kind != kindAbort {
		c.up, m.events = true, append(m.events, Event{Kind: Connected, Parties: c.Parties, Peer: c.peer()})
	}
	switch {
	case r.kind == kindEnd && c.done:
		m.end(now, nil, false)
	case r.kind == kindEnd || r.kind == kindAbort:
		m.end(now, ErrReset, false)
	default:
		m.hearBurst(now, r, h, fresh)
	}
}

// hearBurst takes a call or data. fresh is set if it is the first that is heard of a later burst.
func (m *Machine) hearBurst(now time.Duration, r *record, h Hearing, fresh bool) {
	c := m.conn
	if fresh {
		c.peerBurst, c.open, c.recall.caller = r.burst, true, 0
	}
	if c.open && r.burst == c.peerBurst {
		c.follow(now, r, h)
		c.measure(h.CN0dB, fresh)
		c.reportDB, c.failures = r.reportDB, 0
	}
	if r.kind == kindCall {
		c.out.limit = max(c.out.limit, BufferBytes)
		return
	}
	c.out.acknowledge(r)
	for _, s := range r.segments {
		if ready := c.in.add(s); len(ready) > 0 {
			c.dataAt = now
			m.events = append(m.events, Event{Kind: Data, Parties: c.Parties, Peer: c.peer(), Data: ready})
		}
	}
	c.closing = c.closing || r.closing
	if r.done && len(c.out.buffer) == 0 {
		m.end(now, nil, true)
	}
}
