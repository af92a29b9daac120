package transmit

import (
	"fmt"

	"github.com/qomodem/qomodem/internal/qo100"
)

// A direct-conversion transmitter leaks its oscillator, and an image of the signal
// as far beyond that again. Both come down through the transponder.

// leakageMarginHz is the room left on each side of them, for the oscillator's drift.
const leakageMarginHz = 2e3

// oscillatorOffsetsHz are the places for the signal, counted from an SDR's
// oscillator, the best first. They keep it clear of the leakage and of the DC
// correction, and within a stream of 96 kS/s.
var oscillatorOffsetsHz = []float64{20e3, -20e3, 30e3, -30e3, 14e3, -14e3, 40e3, -40e3}

// oscillatorOffsetHz returns how far above an SDR's oscillator a signal goes.
func oscillatorOffsetHz(downlinkHz, bandwidthHz float64) float64 {
	for _, offsetHz := range oscillatorOffsetsHz {
		// Below the transponder, the amateur band ends too.
		imageHz := downlinkHz - 2*offsetHz
		if imageHz > qo100.LowerEdgeHz && checkLeakage(downlinkHz, offsetHz, bandwidthHz+2*leakageMarginHz) == nil {
			return offsetHz
		}
	}
	return oscillatorOffsetsHz[0]
}

// checkLeakage refuses an offset that puts the leakage or the image on a beacon or
// the emergency frequency. With no offset, both lie under the signal itself.
func checkLeakage(downlinkHz, offsetHz, bandwidthHz float64) error {
	if offsetHz == 0 {
		return nil
	}
	for i, stray := range []string{"oscillator's leakage", "signal's image"} {
		strayHz := downlinkHz - float64(i+1)*offsetHz
		if segment, ok := qo100.Protected(strayHz, bandwidthHz); ok {
			return fmt.Errorf("the %s would come down on %.4f MHz, in the segment for the %s; leave the centre "+
				"(transmit.centre) unset",
				stray, strayHz/1e6, segment.Use)
		}
	}
	return nil
}
