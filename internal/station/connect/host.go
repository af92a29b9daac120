package connect

import (
	"fmt"
	"time"

	"github.com/qomodem/qomodem/internal/link/arq"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/world"
)

// host is what is known of the program on the TNC.
type host struct {
	// calls are those that it answers to.
	calls []string
	// behind is set from the end of a connection until the program has been told of that.
	behind bool
	// told is what it was last told of the channel.
	told event.ChannelState
}

func (h *host) take(view *world.View, e arq.Event) {
	switch {
	case view.TNCPort == 0:
	case e.Kind == arq.Data:
		view.Tell(event.Stream{Data: e.Data})
	case e.Kind == arq.Ended:
		h.behind = true
	case e.Kind == arq.CQ && !owns(view.Call, e.Caller):
		view.Tell(event.CQ{From: e.Caller})
	}
}

// TellHost tells the program when the channel falls busy or free. inUse reports whether the scanner has a signal on it.
func (m *Manager) TellHost(inUse func() bool) {
	if m.view.TNCPort == 0 {
		return
	}
	state := event.ChannelState{
		Busy:      m.Idle() && (m.view.Seconds < m.othersUntil || !m.transmitterBusy() && inUse()),
		SendingCQ: m.machine.SendingCQ(),
	}
	if state != m.host.told {
		m.host.told = state
		m.view.Tell(state)
	}
}

// Do carries out a command of the program. The operator is told why one is refused, as the program has no way to.
func (m *Manager) Do(command api.Host) (api.Reply, error) {
	defer m.passEvents()
	status := m.machine.Status()
	if status != nil && status.Service == arq.Program {
		if reply, done := m.doConnected(command, status); done {
			return reply, nil
		}
	}
	err := m.doAnyTime(command)
	if err != nil {
		m.view.Tell(event.Problemf("The TNC refused its host: %v.", err))
	}
	return api.Reply{}, err
}

// doConnected reports whether the command was one for the program's connection or call.
func (m *Manager) doConnected(command api.Host, status *arq.Status) (reply api.Reply, done bool) {
	now := m.view.Now()
	switch c := command.(type) {
	case api.Write:
		reply.Bytes, reply.Open = m.machine.Write(now, c.Data)
	case api.Backlog:
		reply.Bytes, reply.Open = status.WaitingBytes, true
	case api.Consumed:
		m.machine.Consumed(c.Bytes)
	case api.Disconnect:
		m.machine.Close(now)
	case api.Abort:
		m.machine.CancelCQ(now)
		m.machine.Quit(now)
	default:
		return reply, false
	}
	return reply, true
}

func (m *Manager) doAnyTime(command api.Host) error {
	switch c := command.(type) {
	case api.Claim:
		if !owns(m.view.Call, c.Call) {
			return fmt.Errorf("%s is not this station's call sign (call)", c.Call)
		}
	case api.Listen:
		m.host.calls = c.Calls
		m.machine.KeepIdle(c.KeepIdle)
	case api.CaughtUp:
		m.host.behind = false
	case api.Abort:
		m.machine.CancelCQ(m.view.Now())
	case api.Connect:
		if err := m.checkUnasked(); err != nil {
			return err
		}
		return m.call(arq.Parties{Caller: c.Caller, Called: c.Called, Service: arq.Program})
	case api.SendCQ:
		if err := m.checkUnasked(); err != nil {
			return err
		}
		m.arm()
		return m.machine.SendCQ(c.Call)
	}
	return nil
}

// EnforceAbort says that arq.QuitTime has really passed since an api.Abort at a time, however the station's clock lags.
func (m *Manager) EnforceAbort(at time.Duration) {
	m.machine.EnforceQuit(at)
	m.passEvents()
}
