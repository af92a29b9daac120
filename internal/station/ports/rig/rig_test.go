package rig_test

import (
	"testing"
	"testing/synctest"

	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/ports/rig/rigtest"
)

// In a bubble, an event that waited would be a deadlock.
func TestAClientThatTakesNothingHoldsNothingUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		station, r := rigtest.New(t)
		slow, quick := r.Join("TCI"), r.Join("TCI")
		for i := range 1000 {
			station.Publish(event.Sound{Samples: []float32{float32(i)}})
			station.Publish(event.AudioWanted{Who: "TCI client 1"})
			station.Publish(event.Setting{})
			r.Join("CAT").Leave()
			if got := <-quick.Sound(); got[0] != float32(i) {
				t.Fatalf("block %d is %v", i, got)
			}
		}
		if notices := r.Notices(); len(slow.Wanted()) == 0 || len(quick.Wanted()) > 0 || len(notices) != 16 {
			t.Errorf("%d and %d requests, and %d notices", len(slow.Wanted()), len(quick.Wanted()), len(notices))
		}
	})
}
