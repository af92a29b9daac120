package receive

import (
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
)

func TestTally(t *testing.T) {
	type heard struct {
		slot, sequence int // a sequence of -1 did not decode
		last           bool
	}
	for name, test := range map[string]struct {
		heard []heard
		lost  int
	}{
		"heard and missing counts once": {[]heard{{0, 0, false}, {1, -1, false}, {3, 3, true}}, 2},
		"dropped samples":               {[]heard{{0, 0, false}, {1, 3, true}}, 2},
		"wrapping numbers":              {[]heard{{0, modem.SequenceModulus - 1, false}, {2, 1, true}}, 1},
		"joined late":                   {[]heard{{0, 500, true}}, 0},
		"second transmission":           {[]heard{{0, 0, true}, {50, 2, true}}, 2},
		"restart without an end":        {[]heard{{0, 7, false}, {9, 0, true}}, 0},
		"failed at the end":             {[]heard{{0, 0, false}, {1, -1, false}}, 1},
	} {
		var frames Tally
		mode := modem.Default()
		for _, h := range test.heard {
			frames.Add(modem.Reception{
				Frame:   modem.Frame{Mode: mode, Sequence: h.sequence, Last: h.last},
				Decoded: h.sequence >= 0, StartSeconds: float64(h.slot) * mode.FrameSeconds,
			})
		}
		if frames.Lost() != test.lost {
			t.Errorf("%s: %d lost, want %d", name, frames.Lost(), test.lost)
		}
	}
}

func TestTallyTakesNoLossFromTwoStationsInTurn(t *testing.T) {
	var frames Tally
	mode := modem.Default()
	for slot := range 3 {
		for station := range 2 {
			frames.Add(modem.Reception{
				Frame:   modem.Frame{Mode: mode, Sequence: slot + 7*station},
				Decoded: true, StartSeconds: float64(slot) * mode.FrameSeconds, FreqHz: 50e3 * float64(station),
			})
		}
	}
	if frames.Lost() != 0 {
		t.Errorf("%d lost", frames.Lost())
	}
}
