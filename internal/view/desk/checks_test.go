package desk

import (
	"testing"

	"github.com/qomodem/qomodem/internal/station/echo"
	"github.com/qomodem/qomodem/internal/station/event"
)

func TestTheGuideDoesNotPassAnEchoThatIsStrongerThanTheBeacon(t *testing.T) {
	for overDB, want := range map[float64]Outcome{-4: Passed, 0.1: Passed, 1: Failed, 6: Failed} {
		var tried trials
		tried.fold(event.Uplink{OverBeaconDB: &overDB})
		if got := tried[UplinkFound]; got.Outcome != want {
			t.Errorf("at %+.1f dB: %+v", overDB, got)
		}
	}
}

func TestAnUplinkThatIsFoundEndsOnlyTheAdviceToRaiseTheGain(t *testing.T) {
	for cause, stays := range map[string]bool{echo.ErrNoEcho.Error(): false, "the disk is full": true} {
		d := newDeskWithCards(t)
		d.store.update(func(s *state) {
			s.fold(event.Failuref("Nothing more is sent: %s.", cause))
			s.fold(event.Uplink{})
		})
		if shown := d.Snapshot().Problem; (shown != "") != stays {
			t.Errorf("after %q, the window shows %q", cause, shown)
		}
	}
}
