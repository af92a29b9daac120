package scan

import (
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
)

func TestAnHSModemAnswerIsNotCreditedToTheStationBefore(t *testing.T) {
	var a Activity
	seconds := 0.0
	hear := func(call, payload string, copies int, want ...string) {
		t.Helper()
		for range copies {
			f := heardFrame(call, 3000, true)
			f.Mode, f.Kind, f.Payload = modem.MultimediaBeacon(), modem.KindHSModem, []byte(payload)
			seconds += f.Mode.FrameSeconds
			a.Hear(f, seconds)
		}
		if got := listed(&a, seconds); !slices.Equal(got, want) {
			t.Errorf("after %s: got %q, want %q", payload, got, want)
		}
	}
	hear("", "opening", 22, " 3000 22+0 true")
	hear("N0CALL", "station", 2, "N0CALL 3000 24+0 true")
	hear("", "a block after a fade", 1, "N0CALL 3000 24+0 true", " 3000 1+0 true")
	hear("", "the answer's opening", 22, "N0CALL 3000 24+0 false", " 3000 23+0 true")
	hear("N1CALL", "station", 2, "N0CALL 3000 24+0 false", "N1CALL 3000 24+0 true")
}
