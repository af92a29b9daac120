package arq

import (
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/link"
)

const (
	// Longer bursts spend less on turning round, and waste more in a fade. They double while all goes well.
	leastBurstTime, firstBurstTime, maxBurstTime = 4 * time.Second, 10 * time.Second, 20 * time.Second
	// marginDB is small, since a lost frame costs only its repeat.
	marginDB = 0.5
	// A burst that loses badShare adds penaltyDB to the margin, and any other takes reliefDB off again.
	// That makes up for what a report does not show, such as a narrow filter.
	badShare, penaltyDB, reliefDB, maxPenaltyDB = 0.3, 1, 0.2, 6
)

// Burst is one transmission.
type Burst struct {
	// Rung is the index of its mode.
	Rung     int
	Payloads [][]byte
}

// pace chooses the mode and the length of bursts.
type pace struct {
	// levelDB is how this side hears the other, and reportDB the reverse.
	levelDB, reportDB float64
	extraDB           float64
	failures          int // frames heard since one decoded
	burstTime         time.Duration
	latest            spans // what the last burst with data held, until it has been judged
}

// measure follows a fall at once, and a rise within a burst more slowly.
func (p *pace) measure(cn0dB float64, fresh bool) {
	const quickShare, slowShare = 0.7, 0.3
	switch {
	case !(cn0dB > 0):
	case p.levelDB == 0:
		p.levelDB = cn0dB
	case fresh || cn0dB < p.levelDB-1:
		p.levelDB += quickShare * (min(cn0dB, 100) - p.levelDB)
	default:
		p.levelDB += slowShare * (min(cn0dB, 100) - p.levelDB)
	}
}

// judge learns from how much of the last burst arrived.
func (p *pace) judge(arrived spans) {
	lost := 0
	for _, s := range p.latest {
		lost += arrived.gaps(s).bytes()
	}
	switch sent := p.latest.bytes(); {
	case sent == 0:
	case float64(lost) > badShare*float64(sent):
		p.extraDB, p.burstTime = min(p.extraDB+penaltyDB, maxPenaltyDB), leastBurstTime
	default:
		p.extraDB, p.burstTime = max(p.extraDB-reliefDB, 0), min(2*p.burstTime, maxBurstTime)
	}
	p.latest = nil
}

func (p *pace) fastest(rungs []Rung) int {
	for i, rung := range slices.Backward(rungs) {
		if rung.NeedsCN0dB+marginDB+p.extraDB <= p.reportDB {
			return i
		}
	}
	return 0
}

// lone returns a burst of one frame in the slowest mode.
func (m *Machine) lone(r *record) *Burst {
	return &Burst{Payloads: [][]byte{link.ConnectionPayload(m.config.Call, r.encode())}}
}

// compose returns the connection's next burst. A poll repeats no data, since that may well have arrived.
func (m *Machine) compose(poll bool) (_ *Burst, wantsAnswer bool) {
	c := m.conn
	c.burst++
	r := record{session: c.session, fromCaller: c.calls, burst: c.burst, reportDB: c.levelDB, wantsAnswer: true}
	if !c.up {
		r.kind, r.Parties = kindCall, c.Parties
		return m.lone(&r), true
	}
	wasDone := c.done
	c.done = c.closing && len(c.out.buffer) == 0
	r.closing, r.done, r.acked, r.windowBytes = c.closing, c.done, c.in.next, c.in.windowBytes()
	r.spans = c.in.have[:min(len(c.in.have), maxReportedSpans)]
	var missing spans
	if !poll {
		c.judge(c.out.arrived)
		missing = c.out.missing()
	}
	r.wantsAnswer = poll || len(missing) > 0 || c.closing != c.toldClosing || c.done != wasDone
	c.toldClosing = c.closing
	if len(missing) == 0 {
		return m.lone(&r), r.wantsAnswer
	}
	return m.fill(&r, missing), true
}

// fill returns a burst in the fastest mode that the report allows, or in a slower one that takes no more frames.
func (m *Machine) fill(r *record, missing spans) *Burst {
	c, rungs := m.conn, m.config.Rungs
	headerBytes := len(r.encode())
	room := func(rung int) int { return link.ConnectionRoom(m.config.Call, rungs[rung].PayloadBytes) - headerBytes }
	rung := c.fastest(rungs)
	airTime := min(c.burstTime, m.config.MaxAirTime-c.aired-2*rungs[0].FrameTime)
	frames, whole := cut(missing, room(rung), max(int(airTime/rungs[rung].FrameTime), 1))
	for slower := 0; whole && slower < rung; slower++ {
		if same, fits := cut(missing, room(slower), len(frames)); fits {
			frames, rung = same, slower
		}
	}
	burst := &Burst{Rung: rung}
	for i, pieces := range frames {
		r.left, r.segments = time.Duration(len(frames)-1-i)*rungs[rung].FrameTime, nil
		for _, s := range pieces {
			r.segments = append(r.segments, segment{s.from, c.out.buffer[s.from-c.out.acked : s.to-c.out.acked]})
			c.latest, c.out.sentTo = append(c.latest, s), max(c.out.sentTo, s.to)
		}
		burst.Payloads = append(burst.Payloads, link.ConnectionPayload(m.config.Call, r.encode()))
	}
	return burst
}

// cut shares spans out among at most so many frames, and reports whether they all fit.
func cut(missing spans, roomBytes, most int) (frames []spans, whole bool) {
	free := 0
	for _, s := range missing {
		for s.from < s.to {
			if free <= segmentHeaderBytes {
				if len(frames) == most {
					return frames, false
				}
				frames, free = append(frames, nil), roomBytes
			}
			n := min(s.to-s.from, free-segmentHeaderBytes)
			frames[len(frames)-1] = append(frames[len(frames)-1], span{s.from, s.from + n})
			s.from, free = s.from+n, free-segmentHeaderBytes-n
		}
	}
	return frames, true
}
