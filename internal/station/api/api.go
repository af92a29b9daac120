// Package api is what the terminal, the window and every port know of a station: commands go in, and events and a
// status come out. All are plain values, which hold nothing that the station changes later.
package api

import (
	"context"
	"errors"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/station/event"
)

// Station is safe for concurrent use.
type Station interface {
	// Do carries out a command, and returns once its outcome is known.
	Do(Command) (Reply, error)
	// DoContext is Do, unless ctx has ended by the time that the station comes to the command.
	DoContext(context.Context, Command) (Reply, error)
	// Subscribe calls handle with each event from now on, in the order of all that the station does. That
	// is on the station's own goroutine, so handle must neither wait nor call the station.
	Subscribe(handle func(event.Event)) (cancel func())
	Status() Status
}

// Reply is what a command gives back. Each command says which fields it sets.
type Reply struct {
	// ID is that of a message or a file.
	ID      link.ID
	Channel int
	// Channels are those of a Track's targets.
	Channels []int
	Bytes    int
	Open     bool
}

// Why a command may be refused.
var (
	ErrClosed  = errors.New("the station is closed")
	ErrStopped = errors.New("it was stopped before it could be sent")
	ErrNoScan  = errors.New("the station does not scan the band: that takes an SDR, and the setting receive.scan")
)
