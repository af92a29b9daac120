// Package connect is a station's end of its connections: whom it may call or answer, the stream of the program on
// the TNC, and files that are delivered with a receipt. It has no lock, clock or I/O.
package connect

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link/arq"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/outbox"
	"github.com/qomodem/qomodem/internal/station/transmit"
	"github.com/qomodem/qomodem/internal/station/world"
)

// Manager has one connection at a time.
type Manager struct {
	view    *world.View
	machine *arq.Machine
	ladder  modem.Ladder // that the machine's rungs stand for
	// transmitterBusy reports whether anything else is going out, or waiting to.
	transmitterBusy func() bool
	// burst is waiting for the transmitter, or nil.
	burst transmit.Burst
	// othersUntil is the time up to which another station is taken to hold the channel.
	othersUntil float64
	host        host
	delivery    delivery
}

// New returns a manager that is idle. The seed should differ from run to run.
func New(view *world.View, transmitterBusy func() bool, seed uint64) *Manager {
	const (
		spare     = 2 * time.Second        // for the tails of the pulses
		startTime = 300 * time.Millisecond // of a sound card or an SDR
	)
	tx := view.Transmit
	return &Manager{view: view, transmitterBusy: transmitterBusy, machine: arq.New(arq.Config{
		Call: view.Call, MaxAirTime: tx.Limit - tx.Lead - spare, KeyingTime: startTime + tx.Lead + tx.Tail, Seed: seed,
	})}
}

// Ladder returns the modes of the width that is set, or nil if its link protocol has no connections.
func Ladder(s settings.Settings) modem.Ladder {
	if mode := s.FixedMode(); mode != modem.Narrow() {
		return modem.LadderNamed(mode.Ladder)
	}
	return modem.Ladder{modem.Narrow()}
}

// Idle reports whether there is no connection, and no frame still to go.
func (m *Manager) Idle() bool { return m.machine.Idle() }

// check says why the station can neither call nor answer just now.
func (m *Manager) check() error {
	switch v := m.view; {
	case !v.Input.Listening || !v.Input.Live:
		return errors.New("a connection needs a live input, to hear the other station")
	case v.Call == "":
		return fmt.Errorf("%w in a connection without a call sign (call)", transmit.ErrRefused)
	case Ladder(v.Settings) == nil:
		return fmt.Errorf("%s carries no connections; change to one of qomodem's own modes, such as %s", v.Mode, modem.Auto)
	case v.Retuning:
		return errors.New("the station is changing its frequency")
	case m.transmitterBusy() && m.Idle():
		return errors.New("the station is transmitting")
	}
	return m.view.Check(0)
}

// checkUnasked is check for a program or an answer, where there is no operator to ask whether the band
// plan may be set aside.
func (m *Manager) checkUnasked() error {
	if err := m.check(); err != nil {
		return err
	}
	if advice := m.view.PlaceAdvice(m.view.FixedMode().BandwidthHz); advice != "" {
		return fmt.Errorf("%w here: %s", transmit.ErrRefused, advice)
	}
	return nil
}

// arm tells the machine of the modes, and of whom it may answer.
func (m *Manager) arm() {
	m.machine.Answer(arq.Program)
	m.machine.Answer(arq.File)
	if (len(m.host.calls) > 0 || m.view.Answer) && m.checkUnasked() == nil {
		if !m.host.behind {
			m.machine.Answer(arq.Program, m.host.calls...)
		}
		if m.view.Answer {
			m.machine.Answer(arq.File, m.view.Call)
		}
	}
	ladder := Ladder(m.view.Settings)
	if ladder == nil || slices.Equal(ladder, m.ladder) {
		return
	}
	var rungs []arq.Rung
	for _, mode := range ladder {
		rungs = append(rungs, arq.Rung{
			PayloadBytes: mode.PayloadBytes, FrameTime: transmit.AirTime(mode, 1), NeedsCN0dB: mode.ThresholdCN0dB,
		})
	}
	m.ladder = ladder
	m.machine.SetRungs(rungs)
}

// call starts a connection, which the caller has checked for.
func (m *Manager) call(parties arq.Parties) error {
	m.arm()
	if err := m.machine.Connect(m.view.Now(), parties); err != nil {
		return err
	}
	m.view.Tell(connectionEvent(event.Calling, parties, parties.Called))
	return nil
}

func connectionEvent(state event.ConnectionState, parties arq.Parties, peer string) event.Connection {
	return event.Connection{
		State: state, Peer: peer, Caller: parties.Caller, Called: parties.Called, Program: parties.Service == arq.Program,
	}
}

// Hear takes a frame of the tuned channel that is not our own.
func (m *Manager) Hear(frame event.Frame) {
	h := arq.Hearing{FrameTime: transmit.AirTime(frame.Mode, 1), CN0dB: frame.CN0dB}
	if frame.Decoded && frame.Kind == modem.KindLink {
		h.Payload = frame.Payload
	}
	if m.Idle() {
		m.othersUntil = m.view.Seconds + frame.Mode.FrameSeconds + outbox.FadeSeconds
	}
	m.arm()
	m.machine.Hear(m.view.Now(), h)
	m.passEvents()
}

// Step makes a burst ready if one is due. It should be called some twenty times a second.
func (m *Manager) Step() {
	if m.Idle() {
		return
	}
	m.delivery.feed(m)
	if next := m.machine.Next(m.view.Now()); next != nil {
		mode := m.ladder[next.Rung]
		for i, payload := range next.Payloads {
			frame := modem.Frame{Mode: mode, Kind: modem.KindLink, Last: i == len(next.Payloads)-1}
			frame.Payload = make([]byte, mode.PayloadBytes)
			copy(frame.Payload, payload) // Padded, it equals its echo.
			m.burst = append(m.burst, frame)
		}
	}
	m.passEvents()
}

// Next returns the burst that is ready, or nil. Sent must follow.
func (m *Manager) Next() transmit.Burst {
	burst := m.burst
	m.burst = nil
	return burst
}

// MustStop reports whether the burst that Next gave is to be broken off, since its connection has ended.
func (m *Manager) MustStop() bool { return m.machine.MustStop(m.view.Now()) }

// Sent says that the burst has left the transmitter.
func (m *Manager) Sent() {
	m.machine.Sent(m.view.Now())
	m.passEvents()
}

// Drop ends the connection without another frame.
func (m *Manager) Drop() {
	m.machine.Drop(m.view.Now())
	m.passEvents()
}

// passEvents follows each call that changes the machine.
func (m *Manager) passEvents() {
	if m.burst != nil && m.MustStop() {
		m.burst = nil
		m.machine.Sent(m.view.Now())
	}
	for _, e := range m.machine.Events() {
		switch e.Kind {
		case arq.Connected:
			m.view.Tell(connectionEvent(event.Connected, e.Parties, e.Peer))
		case arq.Ended:
			ended := connectionEvent(event.Disconnected, e.Parties, e.Peer)
			ended.Err = e.Err
			m.view.Tell(ended)
		}
		switch {
		case e.Kind == arq.Unanswered:
			m.noteUnanswered(e)
		case e.Service == arq.File && e.Kind != arq.CQ:
			m.delivery.take(m, e)
		default:
			m.host.take(m.view, e)
		}
	}
}

// noteUnanswered tells the operator of a call that a setting would let in, or that could not be answered.
func (m *Manager) noteUnanswered(call arq.Event) {
	switch v := m.view; {
	case v.ListenOnly || !v.Input.Live || v.Call == "" || !owns(v.Call, call.Called):
	case call.Service == arq.File && !v.Answer:
		v.Tell(event.Notef("%s is calling with a file. To take it, let the station answer (answer).", call.Peer))
	case call.Service == arq.Program && len(m.host.calls) == 0:
		v.Tell(event.Notef("%s is calling for a program such as Pat, and none is listening on the TNC (tnc).", call.Peer))
	default:
		if err := m.checkUnasked(); err != nil {
			v.Tell(event.Problemf("%s is calling, and is not answered: %v.", call.Peer, err))
		}
	}
}

// owns reports whether a call sign is a station's own, with any SSID and without any prefix or suffix.
func owns(own, call string) bool {
	base, _, _ := strings.Cut(call, "-")
	own, _, _ = strings.Cut(own, "-")
	longest := slices.MaxFunc(strings.Split(own, "/"), func(a, b string) int { return len(a) - len(b) })
	return base == own || base == longest
}

// Status returns nil if there is no connection or call.
func (m *Manager) Status() *api.Connection {
	status, d := m.machine.Status(), &m.delivery
	if status == nil {
		return nil
	}
	c := &api.Connection{Status: *status}
	if d.outgoing != nil {
		c.Name = d.outgoing.Name
	}
	if d.totalBytes > 0 {
		c.Done = min(float64(max(c.SentBytes, c.ReceivedBytes))/float64(d.totalBytes), 1)
	}
	return c
}
