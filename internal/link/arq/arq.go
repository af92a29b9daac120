// Package arq makes a reliable, ordered byte stream between two call signs that take turns on one channel.
//
// It is selective-repeat ARQ (automatic repeat request) in bursts: each frame says what has arrived, how well,
// and how long its burst has to go. docs/developers/connections-format.md specifies it. A Machine has no goroutine,
// clock or I/O: every call is told the time. It is not safe for concurrent use.
package arq

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/link"
)

// Limits.
const (
	// BufferBytes may wait in each direction.
	BufferBytes = 256 << 10
	// A call is sent maxCalls times.
	maxCalls = 10
	// A connection fails after silenceLimit with nothing from the other side, and closes after idleLimit without data.
	silenceLimit, idleLimit = time.Minute, 10 * time.Minute
	// The end of a connection is repeated at most maxFarewells times, to a station that has missed it.
	maxFarewells = 3
	// A call that belongs to one of the latest rememberedSessions is an old one.
	rememberedSessions = 16
	// Nothing is on the air QuitTime after Quit. That leaves a station a moment to unkey within two seconds.
	QuitTime = 1700 * time.Millisecond

	never time.Duration = math.MaxInt64
)

// Why a connection may fail. The other side then learns of a failure too, within silenceLimit.
var (
	ErrNoAnswer = errors.New("there was no answer")
	ErrLost     = errors.New("the other station is no longer heard")
	ErrAborted  = errors.New("it was stopped here")
	ErrReset    = errors.New("the other station broke off")
	ErrAirTime  = errors.New("it has been on the air for as long as is allowed")
)

// ErrBusy refuses a second connection.
var ErrBusy = errors.New("the station is in a connection")

// Service says what a stream is for.
type Service uint8

// The services.
const (
	Program Service = iota // whatever the programs at its ends agree on
	File                   // one file, and a receipt for it
)

// Parties names a connection.
type Parties struct {
	Caller, Called string
	Service        Service
}

// Rung is a mode.
type Rung struct {
	PayloadBytes int
	FrameTime    time.Duration
	NeedsCN0dB   float64
}

// Config describes a station.
type Config struct {
	// Call goes into every frame.
	Call string
	// Rungs are the modes to choose among, the slowest first. That must hold 160 bytes.
	Rungs []Rung
	// MaxAirTime bounds all the frames of one connection.
	MaxAirTime time.Duration
	// KeyingTime is what a transmission takes besides its frames.
	KeyingTime time.Duration
	// Seed must differ from run to run.
	Seed uint64
}

// EventKind tells what an Event is about.
type EventKind int

// The kinds of event. Each Connect and each Connected is followed by one Ended.
const (
	Connected EventKind = iota
	Data
	// Ended has no Err only if all that was written, at both ends, has arrived.
	Ended
	CQ
	// Unanswered comes once for a call, to anyone, that this machine was free to answer but not told to.
	Unanswered
)

// Event is news for the user of a Machine.
type Event struct {
	Kind EventKind
	Parties
	// Peer is the other side's call sign.
	Peer string
	Data []byte
	Err  error
}

// Machine is one station's end of one connection at a time.
type Machine struct {
	config   Config
	random   *rand.Rand
	answers  map[Service][]string
	keepIdle bool
	conn     *connection // nil while there is none
	past     []uint32    // the callers' halves of earlier sessions
	passed   uint32      // the same of the latest call that went unanswered
	farewell farewell
	cq       string // to be sent, unless empty
	// sending is set from Next until Sent, and that burst must be broken off at stopAt.
	sending, sendingCQ bool
	stopAt             time.Duration
	// busyUntil is how long another signal is expected to hold the channel.
	busyUntil time.Duration
	events    []Event
}

// connection is one that stands, or is being called for.
type connection struct {
	Parties
	session
	calls, up bool // this side called; the other has been heard
	out       outgoing
	in        incoming
	// closing takes writes until done is set, which says that all of them have arrived.
	closing, done, toldClosing bool
	turn
	pace
	// recall is a new call from the other side, heard since its latest burst.
	recall struct {
		caller uint32
		burst  uint8
	}
	aired                       time.Duration
	dataAt, firstWrite, wroteAt time.Duration
}

// farewell is the last frame of a connection that has ended.
type farewell struct {
	record
	due  bool
	left int
	// It may begin at at, be asked for again before until, and last no later than stopAt.
	at, until, stopAt time.Duration
}

// New returns a machine that answers nobody.
func New(config Config) *Machine {
	return &Machine{config: config, random: rand.New(rand.NewPCG(config.Seed, 0)), answers: map[Service][]string{}}
}

// SetRungs changes the modes, from the next burst on.
func (m *Machine) SetRungs(rungs []Rung) { m.config.Rungs = rungs }

// Answer sets the call signs to which a service answers.
func (m *Machine) Answer(service Service, calls ...string) { m.answers[service] = slices.Clone(calls) }

// KeepIdle lets a connection stand without data.
func (m *Machine) KeepIdle(keep bool) { m.keepIdle = keep }

// Events returns those since the last call.
func (m *Machine) Events() []Event {
	events := m.events
	m.events = nil
	return events
}

func (m *Machine) half() uint32 { return 1 + m.random.Uint32N(mask24) }

func checkCalls(calls ...string) error {
	for _, text := range calls {
		if call, err := link.ParseCall(text); err != nil || call != text || call == "" {
			return fmt.Errorf("%q is not a call sign", text)
		}
	}
	return nil
}

// Connect calls a station.
func (m *Machine) Connect(now time.Duration, parties Parties) error {
	switch err := checkCalls(parties.Caller, parties.Called); {
	case m.conn != nil:
		return ErrBusy
	case err != nil:
		return err
	case parties.Caller == parties.Called:
		return errors.New("a station cannot call itself")
	}
	m.open(now, parties, session{caller: m.half()}).calls = true
	return nil
}

func (m *Machine) open(now time.Duration, parties Parties, id session) *connection {
	m.past = append(m.past[max(len(m.past)+1-rememberedSessions, 0):], id.caller)
	m.conn = &connection{
		Parties: parties, session: id, dataAt: now, turn: turn{heardAt: now, floorAt: now},
		pace: pace{burstTime: firstBurstTime},
	}
	return m.conn
}

// SendCQ sends one frame that names a station.
func (m *Machine) SendCQ(call string) error {
	if m.conn != nil {
		return ErrBusy
	}
	err := checkCalls(call)
	if err == nil {
		m.cq = call
	}
	return err
}

// SendingCQ reports whether a CQ is going out.
func (m *Machine) SendingCQ() bool { return m.sendingCQ }

// CancelCQ gives up a CQ that waits or is going out.
func (m *Machine) CancelCQ(now time.Duration) {
	m.cq = ""
	if m.sendingCQ {
		m.stopAt = now
	}
}

// Write queues as much as there is room for. It reports false if the stream takes no more, ever.
func (m *Machine) Write(now time.Duration, data []byte) (n int, open bool) {
	c := m.conn
	if c == nil || c.done || c.out.acked+len(c.out.buffer)+len(data) > maxStreamBytes {
		return 0, false
	}
	if len(c.out.missing()) == 0 {
		c.firstWrite = now
	}
	n = min(len(data), BufferBytes-len(c.out.buffer))
	if n > 0 {
		c.out.buffer, c.dataAt, c.wroteAt = append(c.out.buffer, data[:n]...), now, now
	}
	return n, true
}

// Consumed makes room for more: so many bytes of the Data events have been passed on.
func (m *Machine) Consumed(bytes int) {
	if c := m.conn; c != nil {
		c.in.consumed = min(c.in.consumed+bytes, c.in.next)
	}
}

// Close ends the connection once all has arrived, in both directions. It gives up a call.
func (m *Machine) Close(now time.Duration) {
	if c := m.conn; c != nil && c.up {
		c.closing, c.firstWrite, c.wroteAt = true, now, now
	} else {
		m.Abort(now)
	}
}

// Abort ends the connection now, and tells the other side.
func (m *Machine) Abort(now time.Duration) { m.end(now, ErrAborted, true) }

// Quit is Abort for when the transmitter must fall silent. It tells the other side only if there is time.
func (m *Machine) Quit(now time.Duration) {
	m.Abort(now)
	m.stopAt, m.farewell.stopAt = min(m.stopAt, now+QuitTime), now+QuitTime
}

// EnforceQuit says that QuitTime has really passed since the Quit of that moment, however the told time lags.
func (m *Machine) EnforceQuit(quitAt time.Duration) {
	if m.farewell.stopAt <= quitAt+QuitTime {
		m.farewell.stopAt = 0
	}
	if m.stopAt <= quitAt+QuitTime {
		m.stopAt = 0
	}
}

// Drop ends the connection, and all else that would be sent, without another frame.
func (m *Machine) Drop(now time.Duration) {
	m.end(now, ErrAborted, false)
	m.farewell, m.cq, m.stopAt = farewell{}, "", now
}

func (m *Machine) end(now time.Duration, cause error, tell bool) {
	c := m.conn
	if c == nil {
		return
	}
	m.conn, m.events = nil, append(m.events, Event{Kind: Ended, Parties: c.Parties, Peer: c.peer(), Err: cause})
	if c.inFlight && cause != nil {
		m.stopAt = now
	}
	if tell && c.up {
		m.farewell = farewell{
			record: record{kind: kindEnd, session: c.session, fromCaller: c.calls},
			due:    true, left: 1 + maxFarewells, at: c.floorAt, until: now + silenceLimit, stopAt: never,
		}
		if cause != nil {
			m.farewell.kind = kindAbort
		}
	}
}

// Status is the state of a connection.
type Status struct {
	Parties
	// Peer is the other side's call sign, and Up is set once it has been heard.
	Peer string
	Up   bool
	// WaitingBytes have been written, but not acknowledged.
	WaitingBytes, SentBytes, ReceivedBytes int
	// HeardCN0dB is the other side's level here, and ReportedCN0dB this side's there. Each is 0 until it is known.
	HeardCN0dB, ReportedCN0dB float64
}

func (c *connection) peer() string {
	if c.calls {
		return c.Called
	}
	return c.Caller
}

// Status returns nil if there is no connection or call.
func (m *Machine) Status() *Status {
	c := m.conn
	if c == nil {
		return nil
	}
	return &Status{c.Parties, c.peer(), c.up, len(c.out.buffer), c.out.acked, c.in.next, c.levelDB, c.reportDB}
}

// Idle reports whether there is no connection, and no frame still to go.
func (m *Machine) Idle() bool { return m.conn == nil && !m.sending && !m.farewell.due && m.cq == "" }
