package apsk

import (
	"math"

	"github.com/qomodem/qomodem/pilots"
)

// place is where a frame lies in the input, as found or as predicted.
type place struct {
	front      *frontEnd
	mode       *Mode
	start      float64 // input position of the first symbol
	symbolStep float64 // input samples a symbol
	centreHz   float64
	// precise marks timing that is predicted from at least two frames.
	precise bool
}

func (p place) end() float64 { return p.start + pilots.FrameSymbols*p.symbolStep }

func (p place) clockPPM() float64 { return (p.front.symbols(1)/p.symbolStep - 1) * 1e6 }

// near reports whether two places are the same frame's, in time.
func (p place) near(other place) bool {
	const symbols = 3
	return math.Abs(p.start-other.start) < symbols*p.symbolStep
}
