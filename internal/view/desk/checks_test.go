package desk

import (
	"testing"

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
