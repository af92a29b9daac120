// Package rig is the station as another program's transceiver: two dials, a sideband and a PTT. The ports of TCI and
// of rigctld's protocol put their own words to one Rig, so that all their clients see the same channel.
package rig

import (
	"fmt"
	"math"
	"sync"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	// MaxClients is that of each port.
	MaxClients = 8
	// FullDrive leaves a client's audio as it is.
	FullDrive = 100
	// So many notices may wait for the station, and so many blocks for a client. More are dropped.
	maxNotices, maxBlocks = 16, 64
)

// Controls are those that clients share, and that the station knows nothing of. None is stored.
type Controls struct {
	// Data is set if the clients call the upper sideband a data mode. It changes nothing else.
	Data bool
	// DrivePercent scales the amplitude of a client's audio.
	DrivePercent int
}

// Rig is safe for concurrent use.
type Rig struct {
	station api.Station

	// The station's loop takes mu, so it is never held while the station is called.
	mu       sync.Mutex
	controls Controls
	clients  map[string]*Client
	notices  []event.Notice
}

// New returns a rig that follows a station for as long as that runs.
func New(station api.Station) *Rig {
	r := &Rig{station: station, controls: Controls{Data: true, DrivePercent: FullDrive}, clients: map[string]*Client{}}
	station.Subscribe(r.follow)
	return r
}

// Join adds a client of a protocol, under the first name that is free. It must Leave.
func (r *Rig) Join(protocol string) *Client {
	c := &Client{
		rig: r, changed: make(chan struct{}, 1), wanted: make(chan struct{}, maxBlocks),
		sound: make(chan []float32, maxBlocks),
	}
	c.split.Store(&split{})
	r.mu.Lock()
	for n := 1; c.who == "" || r.clients[c.who] != nil; n++ {
		c.who = fmt.Sprintf("%s client %d", protocol, n)
	}
	r.clients[c.who] = c
	r.mu.Unlock()
	r.Tell(event.Notef("%s has connected.", c.who))
	return c
}

// Tell keeps a notice for the operator.
func (r *Rig) Tell(notice event.Notice) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.notices) < maxNotices {
		r.notices = append(r.notices, notice)
	}
}

// Notices returns what the operator has not yet been told.
func (r *Rig) Notices() []event.Notice {
	r.mu.Lock()
	defer r.mu.Unlock()
	notices := r.notices
	r.notices = nil
	return notices
}

// follow runs on the station's loop, and so waits for no client.
func (r *Rig) follow(e event.Event) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch e := e.(type) {
	case event.Sound:
		for _, c := range r.clients {
			offer(c.sound, e.Samples)
		}
	case event.AudioWanted:
		if c := r.clients[e.Who]; c != nil {
			offer(c.wanted, struct{}{})
		}
	case event.Keyed:
		if c := r.clients[e.Who]; c != nil {
			c.keyed.Store(e.On)
		}
		r.announce()
	case event.Setting:
		r.announce()
	}
}

// announce needs mu.
func (r *Rig) announce() {
	for _, c := range r.clients {
		offer(c.changed, struct{}{})
	}
}

func offer[T any](queue chan<- T, value T) {
	select {
	case queue <- value:
	default:
	}
}

func (r *Rig) current() Controls {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.controls
}

func (r *Rig) change(edit func(*Controls)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	edit(&r.controls)
	r.announce()
}

// dialHz returns the suppressed carrier of the station's channel, or 0 if it has no frequency.
func dialHz(status api.Status) float64 {
	return max(math.Round(status.Settings.FrequencyHz-modem.AudioCentreHz), 0)
}
