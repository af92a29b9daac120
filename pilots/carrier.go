package pilots

import (
	"math"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/vec"
)

// The grid of carriers that is tried on a frame's pilots.
const (
	frequencySteps = 64
	// bendStep is in radians at the ends of a frame: about 5 Hz/s at 2570 baud.
	bendStep     = 1.5
	maxBendSteps = 4
)

// stripped holds a frame's received pilots times the sent ones, which leaves the
// carrier. A last zero pads it to a whole number of vectors.
type stripped [PerFrame + 1]complex64

// carrier is a phase that is quadratic in time.
type carrier struct {
	slope float64 // radians a pilot
	bend  float64 // radians at the ends of the frame
}

// at returns the phase at a pilot, which need not be a whole one.
func (c carrier) at(pilot float64) float64 {
	const middle = (PerFrame - 1) / 2
	t := pilot - middle
	return c.slope*t + c.bend*t*t/(middle*middle)
}

type template struct {
	carrier
	samples stripped
}

// templates is the grid, in order of the size of the bend.
var templates = sync.OnceValue(func() []template {
	var grid []template
	for i := range 2*maxBendSteps + 1 {
		bend := bendStep * float64((i+1)/2*(1-2*(i%2)))
		for f := range frequencySteps {
			t := template{carrier: carrier{2 * math.Pi * (float64(f)/frequencySteps - 0.5), bend}}
			for k := range PerFrame {
				t.samples[k] = dsp.Phasor(t.at(float64(k)))
			}
			grid = append(grid, t)
		}
	}
	return grid
})

// bestCarrier returns the grid's best fit among bends of up to bendSteps, with
// its complex amplitude and its coherence.
func (z *stripped) bestCarrier(bendSteps int) (best carrier, amplitude complex64, coherence float64) {
	grid := templates()[:(2*bendSteps+1)*frequencySteps]
	for i := range grid {
		if sum := vec.DotConj(z[:], grid[i].samples[:]); dsp.Power(sum) > dsp.Power(amplitude) {
			best, amplitude = grid[i].carrier, sum
		}
	}
	amplitude = dsp.Scale(amplitude, 1.0/PerFrame)
	return best, amplitude, z.coherence(float64(dsp.Power(amplitude)))
}

// coherence returns the share of the pilots' power that a carrier explains.
func (z *stripped) coherence(carrierPower float64) float64 {
	if power := dsp.MeanPower(z[:PerFrame]); power > 0 {
		return carrierPower / power
	}
	return 0
}
