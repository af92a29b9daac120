package arq

import "time"

const (
	// holdTime before an answer lets a program's reply go with it. guardTime is added to an end that was
	// only foretold.
	holdTime, guardTime = 120 * time.Millisecond, 400 * time.Millisecond
	// An answer that would be empty waits replyTime more for a program, which takes turns itself: a reply that
	// just misses it goes some 5 s later. holdTime is too little for that, as a station's clock is its input's
	// samples, and those come in lumps.
	replyTime = 300 * time.Millisecond
	// A burst waits while writes follow each other within writeGap, but no longer than writeWait. A station's
	// clock may step by 100 ms.
	writeGap, writeWait = 150 * time.Millisecond, 500 * time.Millisecond
	// turnRoundTime is from the end of a burst until the first frame of its answer has been decoded, less that
	// frame: twice the path, the receiver's delay and the sound cards', the PTT's lead, and the wait for a program.
	// On a virtual cable it is up to 1.8 s, to which the satellite adds 0.54 s and a lost last frame guardTime.
	turnRoundTime = 2500*time.Millisecond + replyTime
	// The called side retries later than the caller by a frame and stagger, to hear the caller's retry first.
	// Of two that call each other, so does the one that is later in the alphabet.
	stagger = 1200 * time.Millisecond
	// The caller asks after keepAlive of silence. A side that is stuck asks after probeTime.
	keepAlive, probeTime = 15 * time.Second, 5 * time.Second
	// Another signal on the channel delays a burst by at most maxDeferral.
	maxDeferral = 20 * time.Second
)

// turn knows who may send.
type turn struct {
	burst, peerBurst uint8
	// open is set while the other side's latest burst has had no burst after it, and owes if it asked for one.
	open, owes bool
	// inFlight is set while a burst of this connection is going out.
	inFlight bool
	// awaiting is set while this side's latest burst wants an answer, which is overdue at deadline.
	awaiting bool
	tries    int
	// floorAt is the earliest that this side may begin.
	floorAt, deadline, heardAt time.Duration
	peerFrameTime              time.Duration
}

// endsAt returns when the burst of a frame that is heard now may be answered.
func (r *record) endsAt(now time.Duration) time.Duration {
	if r.left > 0 {
		return now + r.left + guardTime
	}
	return now + holdTime
}

func (t *turn) follow(now time.Duration, r *record, h Hearing) {
	t.owes, t.awaiting, t.tries = r.wantsAnswer, false, 0
	t.floorAt, t.heardAt, t.peerFrameTime = r.endsAt(now), now, h.FrameTime
}

// due returns when the next burst is, and whether that only asks how things stand.
func (c *connection) due() (at time.Duration, poll bool) {
	switch {
	case c.awaiting && !c.owes:
		return c.deadline, true
	case !c.up:
		return c.floorAt, true
	case c.owes && c.Service == Program && !c.closing && len(c.out.missing()) == 0:
		return c.floorAt + replyTime, false
	case c.owes || len(c.out.missing()) > 0 || c.closing && (!c.toldClosing || !c.done && len(c.out.buffer) == 0):
		return max(c.floorAt, min(c.wroteAt+writeGap, max(c.floorAt, c.firstWrite)+writeWait)), false
	case c.closing || len(c.out.buffer) > 0:
		return max(c.floorAt, c.heardAt+probeTime), true
	case c.calls:
		return c.heardAt + keepAlive, true
	}
	return c.heardAt + 2*keepAlive, true
}

// Next returns a burst if it is time for one. Sent must follow. It should be called some twenty times a second.
func (m *Machine) Next(now time.Duration) *Burst {
	if m.sending {
		return nil
	}
	m.expire(now)
	m.stopAt = never
	burst := m.next(now)
	m.sending = burst != nil
	return burst
}

// MustStop reports whether the burst that Next gave is to be broken off. Sent must still follow.
func (m *Machine) MustStop(now time.Duration) bool { return m.sending && now >= m.stopAt }

func (m *Machine) expire(now time.Duration) {
	switch c := m.conn; {
	case c == nil:
	case !c.up && c.tries >= maxCalls && now >= c.deadline:
		m.end(now, ErrNoAnswer, false)
	case c.up && now > c.heardAt+silenceLimit:
		m.end(now, ErrLost, false)
	case c.aired+3*m.config.Rungs[0].FrameTime > m.config.MaxAirTime && now >= c.deadline:
		m.end(now, ErrAirTime, true)
	case c.up && now > c.dataAt+idleLimit && !m.keepIdle:
		c.closing = true
	}
}

func (m *Machine) next(now time.Duration) *Burst {
	c := m.conn
	switch {
	case m.farewell.due:
		return m.nextFarewell(now)
	case c == nil && m.cq != "":
		r := record{kind: kindCQ, Parties: Parties{Caller: m.cq}}
		m.cq, m.sendingCQ = "", true
		return m.lone(&r)
	case c == nil || c.aired+3*m.config.Rungs[0].FrameTime > m.config.MaxAirTime:
		return nil
	}
	at, poll := c.due()
	if now < at || !c.owes && now < min(m.busyUntil, at+maxDeferral) {
		return nil
	}
	burst, wantsAnswer := m.compose(poll)
	c.open, c.owes, c.awaiting, c.inFlight = false, false, wantsAnswer, true
	c.tries++
	c.aired += time.Duration(len(burst.Payloads)) * m.config.Rungs[burst.Rung].FrameTime
	return burst
}

func (m *Machine) nextFarewell(now time.Duration) *Burst {
	bye := &m.farewell
	switch {
	case max(now, bye.at)+m.config.KeyingTime+m.config.Rungs[0].FrameTime > bye.stopAt:
		bye.due, bye.left = false, 0
	case now >= bye.at:
		bye.due, bye.left, m.stopAt = false, bye.left-1, bye.stopAt
		return m.lone(&bye.record)
	}
	return nil
}

// Sent says that the burst has left the transmitter.
func (m *Machine) Sent(now time.Duration) {
	m.sending, m.sendingCQ = false, false
	c := m.conn
	if c == nil || !c.inFlight {
		return
	}
	frameTime := max(c.peerFrameTime, m.config.Rungs[0].FrameTime)
	answerAt := now + turnRoundTime + frameTime*5/4
	// Two sides that sent at once must not do so again.
	backoff := time.Duration(m.random.Float64() * float64(min(c.tries-1, 2)) * float64(frameTime+stagger))
	c.inFlight, c.deadline = false, answerAt+backoff
	if !c.calls || !c.up && c.Caller > c.Called {
		c.deadline += frameTime + stagger
	}
	if !c.open {
		c.floorAt = answerAt // The other side comes first.
	}
}
