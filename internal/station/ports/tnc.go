package ports

import (
	"fmt"

	"github.com/qomodem/qomodem/internal/link/vara"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

func (p *Ports) openTNC(station api.Station, config Config) (err error) {
	if config.TNCPort == 0 || config.ListenOnly || config.Recording {
		return nil
	}
	if config.Call == "" {
		return fmt.Errorf("%w through the TNC (tnc) without a call sign (call)", transmit.ErrRefused)
	}
	if p.tnc, err = vara.Listen(int(config.TNCPort), hostLink{station}, "qomodem"); err != nil {
		return err
	}
	p.notices = append(p.notices, event.Notef("The TNC is on ports %.0f and %.0f.", config.TNCPort, config.TNCPort+1))
	station.Subscribe(func(e event.Event) { toTNC(p.tnc, e) })
	return nil
}

func toTNC(server *vara.Server, e event.Event) {
	switch e := e.(type) {
	case event.Connection:
		if e.Program && e.State == event.Connected {
			server.Connected(e.Caller, e.Called, e.Peer == e.Caller)
		} else if e.Program && e.State == event.Disconnected {
			server.Disconnected()
		}
	case event.Stream:
		server.Data(e.Data)
	case event.CQ:
		server.HeardCQ(e.From)
	case event.ChannelState:
		server.SetBusy(e.Busy)
		server.SetSendingCQ(e.SendingCQ)
	}
}

// hostLink is a vara.Link.
type hostLink struct{ station api.Station }

func (h hostLink) do(command api.Host) error {
	_, err := h.station.Do(command)
	return err
}

// tell is do for a command that fails only once the station has closed.
func (h hostLink) tell(command api.Host) api.Reply {
	reply, _ := h.station.Do(command)
	return reply
}

func (h hostLink) Owns(call string) error   { return h.do(api.Claim{Call: call}) }
func (h hostLink) SendCQ(call string) error { return h.do(api.SendCQ{Call: call}) }
func (h hostLink) Consumed(bytes int)       { h.tell(api.Consumed{Bytes: bytes}) }
func (h hostLink) CaughtUp()                { h.tell(api.CaughtUp{}) }
func (h hostLink) Disconnect()              { h.tell(api.Disconnect{}) }
func (h hostLink) Abort()                   { h.tell(api.Abort{}) }
func (h hostLink) LevelDB() float64         { return h.station.Status().Settings.Transmit.LevelDB }

func (h hostLink) Answer(calls []string, keepIdle bool) {
	h.tell(api.Listen{Calls: calls, KeepIdle: keepIdle})
}

func (h hostLink) Connect(caller, called string) error {
	return h.do(api.Connect{Caller: caller, Called: called})
}

func (h hostLink) Write(data []byte) (n int, open bool) {
	reply := h.tell(api.Write{Data: data})
	return reply.Bytes, reply.Open
}

func (h hostLink) Waiting() (bytes int, active bool) {
	reply := h.tell(api.Backlog{})
	return reply.Bytes, reply.Open
}
