package station

import (
	"fmt"
	"time"

	"github.com/qomodem/qomodem/internal/link/arq"
	"github.com/qomodem/qomodem/internal/station/event"
)

// hostLink is the station as the TNC's host sees it. That cannot touch the connection of a file.
type hostLink struct{ s *Station }

// with runs a job under the station's lock, and tells it whether the host has a connection or a call.
func (h hostLink) with(job func(m *arq.Machine, active bool)) {
	h.s.mu.Lock()
	defer h.s.mu.Unlock()
	m := h.s.connections.machine
	status := m.Status()
	job(m, status != nil && status.Service == arq.Program)
	h.s.passConnectionEvents()
}

// tell gives the operator the reason that the host has no way to show.
func (h hostLink) tell(err error) error {
	if err != nil {
		h.s.emit(event.Problemf("The TNC refused its host: %v.", err))
	}
	return err
}

func (h hostLink) Owns(call string) (err error) {
	h.with(func(*arq.Machine, bool) {
		if !h.s.owns(call) {
			err = fmt.Errorf("%s is not this station's call sign (call)", call)
		}
	})
	return h.tell(err)
}

func (h hostLink) Answer(calls []string, keepIdle bool) {
	h.with(func(m *arq.Machine, _ bool) {
		h.s.connections.hostCalls = calls
		m.KeepIdle(keepIdle)
	})
}

func (h hostLink) Connect(caller, called string) (err error) {
	h.with(func(*arq.Machine, bool) {
		if err = h.s.canConnectUnasked(); err == nil {
			err = h.s.call(arq.Parties{Caller: caller, Called: called, Service: arq.Program})
		}
	})
	return h.tell(err)
}

func (h hostLink) SendCQ(call string) (err error) {
	h.with(func(m *arq.Machine, _ bool) {
		if err = h.s.canConnectUnasked(); err == nil {
			h.s.arm()
			err = m.SendCQ(call)
		}
	})
	return h.tell(err)
}

func (h hostLink) Write(data []byte) (n int, open bool) {
	h.with(func(m *arq.Machine, active bool) {
		if active {
			n, open = m.Write(h.s.now(), data)
		}
	})
	return n, open
}

func (h hostLink) Consumed(bytes int) {
	h.with(func(m *arq.Machine, active bool) {
		if active {
			m.Consumed(bytes)
		}
	})
}

func (h hostLink) Waiting() (bytes int, active bool) {
	h.with(func(m *arq.Machine, ours bool) {
		if active = ours; ours {
			bytes = m.Status().WaitingBytes
		}
	})
	return bytes, active
}

func (h hostLink) Disconnect() {
	h.with(func(m *arq.Machine, active bool) {
		if active {
			m.Close(h.s.now())
		}
	})
}

func (h hostLink) Abort() {
	h.with(func(m *arq.Machine, active bool) {
		now := h.s.now()
		if m.CancelCQ(now); active {
			m.Quit(now)
			// The station's time is its input's, which falls behind on a busy computer.
			time.AfterFunc(arq.QuitTime, func() { h.with(func(m *arq.Machine, _ bool) { m.EnforceQuit(now) }) })
		}
	})
}

func (h hostLink) LevelDB() float64 { return h.s.Settings().Transmit.LevelDB }
