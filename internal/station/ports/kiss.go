package ports

import (
	"context"
	"errors"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/arq"
	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
)

func (p *Ports) openKISS(station api.Station, config Config) (err error) {
	if config.KISS == "" {
		return nil
	}
	send := func(backlog context.Context, data []byte) { sendPacket(backlog, station, data) }
	if config.ListenOnly {
		send = nil
	}
	if p.kiss, err = kiss.Listen(config.KISS, send); err != nil {
		return err
	}
	p.notices = append(p.notices, event.Notef("KISS is on %s.", p.kiss.Addr()))
	if config.KISSWait {
		// A live input cannot wait, so the port keeps its frames.
		if first := p.kiss.AwaitClient(); config.Recording {
			p.ready, p.notices = first, append(p.notices, event.Notef("Waiting for a KISS client."))
		}
	}
	station.Subscribe(func(e event.Event) { toKISS(p.kiss, config.Settings, e) })
	return nil
}

func toKISS(server *kiss.Server, s settings.Settings, e event.Event) {
	switch e := e.(type) {
	case event.Frame:
		if e.Decoded && s.KISSTimestamps {
			server.Stamp(e.Time) // Its packets follow.
		}
		if e.Decoded && e.Kind == modem.KindTelemetry {
			server.Broadcast(e.Payload)
		}
	case event.Packet:
		if !e.Echo || s.KISSEcho {
			server.Broadcast(e.Data)
		}
	case event.Dropped:
		server.DropBacklog()
	}
}

// sendPacket holds a client back while the queue is full, until Stop ends its backlog.
func sendPacket(backlog context.Context, station api.Station, data []byte) {
	const retryInterval = 100 * time.Millisecond
	for {
		_, err := station.DoContext(backlog, api.Packet{Data: data})
		if !errors.Is(err, link.ErrBusy) && !errors.Is(err, arq.ErrBusy) {
			return // The station tells the operator of any other failure.
		}
		select {
		case <-backlog.Done():
			return
		case <-time.After(retryInterval):
		}
	}
}
