package arq

import (
	"math/rand/v2"
	"slices"
	"time"
)

const (
	tick = 20 * time.Millisecond
	// These are the lead of the PTT with the start of a sound card, the pulses' tails with that of the PTT,
	// and the path with the delay of a sound card and the receiver.
	leadTime, tailTime, pathTime = 350 * time.Millisecond, 100 * time.Millisecond, 550 * time.Millisecond
	frameTime                    = 603 * time.Millisecond
)

var testRungs = []Rung{
	{183, frameTime, 35.36},
	{300, frameTime, 39.13},
	{373, frameTime, 40.84},
	{602, frameTime, 45.06},
	{838, frameTime, 49.25},
	{943, 580 * time.Millisecond, 49.97},
}

// end is a station with a program that writes all that it has, and reads all that comes.
type end struct {
	*Machine
	call               string
	toWrite, read      []byte
	written            int
	ups                int
	ended              []error
	hearsEcho, stalled bool
	unconsumed         int
	keyed              []span // in ticks
	offAt              time.Duration
	dataBytesSent      int
	rungs              []int
}

type flight struct {
	from           *end
	start, arrives time.Duration
	rung           Rung
	payload        []byte
	copied         bool
}

// air is a channel on which two signals at once spoil each other.
type air struct {
	now     time.Duration
	random  *rand.Rand
	ends    []*end
	flights []flight
	cn0dB   func(from *end) float64
	// Each frame may be lost, and may come again up to maxDelay later.
	lossShare, copyShare float64
	maxDelay             time.Duration
}

func newAir(seed uint64) *air {
	return &air{random: rand.New(rand.NewPCG(seed, 1)), cn0dB: func(*end) float64 { return 51 }}
}

func (a *air) machine(call string) *Machine {
	m := New(Config{Call: call, Rungs: testRungs, MaxAirTime: time.Hour, Seed: a.random.Uint64()})
	m.Answer(Program, call)
	return m
}

func (a *air) add(call string, bytes int) *end {
	e := &end{Machine: a.machine(call), call: call, toWrite: make([]byte, bytes)}
	for i := range e.toWrite {
		e.toWrite[i] = byte(a.random.Uint32())
	}
	a.ends = append(a.ends, e)
	return e
}

func (e *end) dial(a *air, other *end) error {
	return e.Connect(a.now, Parties{e.call, other.call, Program})
}

// runUntil reports whether a condition came true in time.
func (a *air) runUntil(limit time.Duration, condition func() bool) bool {
	for until := a.now + limit; a.now < until; {
		if condition() {
			return true
		}
		a.step()
	}
	return false
}

func (a *air) run(length time.Duration) { a.runUntil(length, func() bool { return false }) }

func (a *air) step() {
	a.now += tick
	for i := 0; i < len(a.flights); i++ {
		if f := a.flights[i]; f.arrives <= a.now {
			a.flights = slices.Delete(a.flights, i, i+1)
			a.land(f)
			i--
		}
	}
	for _, e := range a.ends {
		e.serve(a.now)
		if e.MustStop(a.now) {
			a.breakOff(e)
		}
		if e.offAt != 0 && a.now >= e.offAt {
			e.offAt = 0
			e.Sent(a.now)
		}
		if burst := e.Next(a.now); burst != nil {
			a.launch(e, burst)
		}
		e.serve(a.now)
	}
}

func (e *end) serve(now time.Duration) {
	for _, event := range e.Events() {
		switch event.Kind {
		case Connected:
			e.ups++
		case Data:
			e.read, e.unconsumed = append(e.read, event.Data...), e.unconsumed+len(event.Data)
		case Ended:
			e.ended = append(e.ended, event.Err)
		}
	}
	if !e.stalled {
		e.Consumed(e.unconsumed)
		e.unconsumed = 0
	}
	if e.written < len(e.toWrite) && e.ups == 1 && len(e.ended) == 0 {
		n, _ := e.Write(now, e.toWrite[e.written:])
		e.written += n
	}
}

func (a *air) launch(e *end, burst *Burst) {
	rung, start := testRungs[burst.Rung], a.now+leadTime
	for _, payload := range burst.Payloads {
		if len(payload) > rung.PayloadBytes {
			panic("a payload is too long for its mode")
		}
		a.flights = append(a.flights, flight{
			from: e, start: start, arrives: start + rung.FrameTime + pathTime, rung: rung, payload: payload,
		})
		start += rung.FrameTime
	}
	if e.conn != nil && len(e.conn.latest) > 0 && len(burst.Payloads[0]) > 60 {
		e.dataBytesSent, e.rungs = e.dataBytesSent+e.conn.latest.bytes(), append(e.rungs, burst.Rung)
	}
	e.offAt = start + tailTime
	e.keyed = append(e.keyed, span{int((a.now + leadTime) / tick), int(start / tick)})
}

// breakOff loses the frames that have not left whole.
func (a *air) breakOff(e *end) {
	unsent := func(f flight) bool { return f.from == e && f.start+f.rung.FrameTime > a.now }
	last := &e.keyed[len(e.keyed)-1]
	a.flights, e.offAt = slices.DeleteFunc(a.flights, unsent), a.now
	last.to = max(last.from, min(last.to, int(a.now/tick)))
}

func (a *air) land(f flight) {
	cn0dB := a.cn0dB(f.from)
	during := span{int(f.start / tick), int((f.start + f.rung.FrameTime) / tick)}
	collided := slices.ContainsFunc(a.ends, func(e *end) bool {
		return e != f.from && spans(e.keyed).gaps(during).bytes() < during.to-during.from
	})
	if !f.copied && (collided || cn0dB < f.rung.NeedsCN0dB-9) {
		return
	}
	for _, e := range a.ends {
		h := Hearing{f.payload, f.rung.FrameTime, cn0dB + 0.2*a.random.NormFloat64()}
		if !f.copied && (cn0dB < f.rung.NeedsCN0dB || a.random.Float64() < a.lossShare) {
			h.Payload = nil
			if cn0dB >= f.rung.NeedsCN0dB || e == f.from {
				continue
			}
		}
		if e != f.from || e.hearsEcho {
			e.Hear(a.now, h)
		}
	}
	if !f.copied && a.random.Float64() < a.copyShare {
		f.copied, f.arrives = true, a.now+time.Duration(a.random.Float64()*float64(a.maxDelay))
		a.flights = append(a.flights, f)
	}
}
