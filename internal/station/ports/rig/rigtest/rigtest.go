// Package rigtest stands in for a station where a real one would be too slow: under a fuzzer.
package rigtest

import (
	"math"
	"testing"

	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/ports/rig"
)

// Station obeys at once, and fails the test on a command that no client may cause. It is for one goroutine.
type Station struct {
	api.Station
	tb     testing.TB
	status api.Status
	// Publish gives an event to the subscriber.
	Publish func(event.Event)
	// Audio is all that has been sent.
	Audio []api.Audio
}

// New returns a station whose dial is on 10489.540 MHz, and its rig.
func New(tb testing.TB) (*Station, *rig.Rig) {
	s := &Station{tb: tb, status: api.Status{CanTransmit: true}}
	s.status.Settings.FrequencyHz = 10489.5415e6
	return s, rig.New(s)
}

// Status implements api.Station.
func (s *Station) Status() api.Status { return s.status }

// Subscribe implements api.Station.
func (s *Station) Subscribe(handle func(event.Event)) (cancel func()) {
	s.Publish = handle
	return func() {}
}

// Do implements api.Station.
func (s *Station) Do(command api.Command) (api.Reply, error) {
	ok := true
	switch c := command.(type) {
	case api.Set:
		ok = c.Key == "frequency" && s.status.Settings.Set(c.Key, c.Text) == nil &&
			math.Abs(s.status.Settings.FrequencyHz-10489.7515e6) <= 250e3
	case api.Key:
		s.status.Keyed, ok = c.Who, !c.Speech && math.Abs(c.ShiftHz) <= 500e3
	case api.Unkey:
		s.status.Keyed = ""
	case api.Audio:
		s.Audio, ok = append(s.Audio, c), c.RateHz >= 8000 && float64(len(c.Samples)) <= 0.04*c.RateHz
	default:
		ok = false
	}
	if !ok {
		s.tb.Fatalf("a client has caused %T%+[1]v", command)
	}
	return api.Reply{}, nil
}
