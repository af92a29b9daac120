package echo

import (
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
)

func TestCopiesOfAFrameAreClaimedInOrder(t *testing.T) {
	var f frames
	frame := modem.Frame{Mode: modem.MultimediaBeacon(), Payload: []byte("the same")}
	for _, seconds := range []float64{1, 60, 60.3, 60.6} { // The first was lost long ago.
		f.expect(sentFrame{Frame: frame, atSeconds: seconds})
	}
	for _, want := range []float64{60, 60.3, 60.6} {
		if sent, ours := f.claim(frame); !ours || sent.atSeconds != want {
			t.Errorf("claimed the frame of %g s, want %g", sent.atSeconds, want)
		}
	}
}
