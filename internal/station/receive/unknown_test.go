package receive

import (
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
)

func TestWhatWasSeenIsToldFromTheDialAndPlacedInTheInput(t *testing.T) {
	s := Status{ZeroHz: 436.975e6}
	s.DialHz, s.Signal.Unknown = 437e6, []modem.Sighting{{Modulation: "FSK", SymbolRateHz: 9600, FreqHz: 3100}}
	const want = "Seen from 437 MHz: 9600 baud FSK at +3.1 kHz, in a framing that is not known."
	if got := s.Verdict(); got != want || s.Unknown()[0].FreqHz != 28100 {
		t.Errorf("got %q and %+v", got, s.Unknown())
	}
}
