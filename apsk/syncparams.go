package apsk

import (
	"math"

	"github.com/qomodem/qomodem/pilots"
)

// syncParams are the synchronisation parameters of a frame, as found or as predicted.
type syncParams struct {
	front      *frontEnd
	mode       *Mode
	start      float64 // input position of the first symbol
	symbolStep float64 // input samples a symbol
	// centreHz is the mean frequency, and finalHz how far above that the frame ends.
	centreHz, finalHz float64
	driftHzPerS       float64
	// tracked marks timing that is predicted from at least two frames.
	tracked bool
}

func (p syncParams) end() float64 { return p.start + pilots.FrameSymbols*p.symbolStep }

// following predicts the next frame.
func (p syncParams) following() syncParams {
	p.start = p.end()
	p.finalHz, p.centreHz = p.driftHzPerS*p.mode.FrameSeconds()/2, p.centreHz+p.finalHz
	p.centreHz += p.finalHz
	return p
}

func (p syncParams) clockPPM() float64 { return (p.front.symbols(1)/p.symbolStep - 1) * 1e6 }

// near reports whether both belong to the same frame, by its time.
func (p syncParams) near(other syncParams) bool {
	const symbols = 3
	return math.Abs(p.start-other.start) < symbols*p.symbolStep
}
