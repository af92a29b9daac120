// Package ports serves a station to other programs. Each port is a client of the station's API.
package ports

import (
	"errors"

	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/link/vara"
	"github.com/qomodem/qomodem/internal/port"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/ports/rig"
	"github.com/qomodem/qomodem/internal/station/ports/tci"
)

// Config says which ports to open.
type Config struct {
	settings.Settings
	// ListenOnly is set if no client may transmit, and Recording if the input is one.
	ListenOnly, Recording bool
}

// Ports are those that are open. Only the station's own goroutine may call Notices.
type Ports struct {
	// Each of these is nil if there is none.
	kiss *kiss.Server
	tnc  *vara.Server
	rig  *rig.Rig
	tci  *tci.Server
	cat  *port.Listener

	ready   <-chan struct{}
	notices []event.Notice
	// kissClients is the number that has been told of.
	kissClients int
}

// Open opens the ports that the settings name. The caller must close them.
func Open(station api.Station, config Config) (*Ports, error) {
	now := make(chan struct{})
	close(now)
	p := &Ports{ready: now}
	if err := p.openKISS(station, config); err != nil {
		return nil, err
	}
	if err := p.openTNC(station, config); err != nil {
		return nil, errors.Join(err, p.Close())
	}
	if err := p.openRig(station, config); err != nil {
		return nil, errors.Join(err, p.Close())
	}
	return p, nil
}

// Ready is closed once the input may be read.
func (p *Ports) Ready() <-chan struct{} { return p.ready }

// Notices returns what the operator has not yet been told.
func (p *Ports) Notices() []event.Notice {
	notices := p.notices
	p.notices = nil
	if p.kiss != nil && p.kiss.Clients() != p.kissClients {
		p.kissClients = p.kiss.Clients()
		notices = append(notices, event.Notef("KISS clients connected: %d.", p.kissClients))
	}
	if p.rig != nil {
		notices = append(notices, p.rig.Notices()...)
	}
	return notices
}

// Close drops every client. It does nothing to nil Ports.
func (p *Ports) Close() (err error) {
	if p == nil {
		return nil
	}
	if p.tnc != nil {
		err = p.tnc.Close()
	}
	if p.kiss != nil {
		err = errors.Join(err, p.kiss.Close())
	}
	if p.tci != nil {
		err = errors.Join(err, p.tci.Close())
	}
	if p.cat != nil {
		err = errors.Join(err, p.cat.Close())
	}
	return err
}
