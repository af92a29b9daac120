package pilots

import (
	"math"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// The grid of carriers that is tried on a frame's pilots.
const (
	frequencySteps = 64 // a power of two, so that a mask wraps it
	// chirpStep is in radians at the ends of a frame: about 5 Hz/s at 2570 baud.
	// More steps allow for a drift that is less well known, and give noise more chances.
	chirpStep     = 1.5
	maxChirpSteps = 4
	// gridChirps is the distance at which two grids of chirps adjoin.
	gridChirps = (2*maxChirpSteps + 1) * chirpStep
	// middlePilot is the origin of a carrier's time.
	middlePilot = (PerFrame - 1) / 2
	// chirpPerDrift converts from cycles a square symbol.
	chirpPerDrift = math.Pi * (middlePilot * Spacing) * (middlePilot * Spacing)
)

// stripped holds a frame's received pilots times the sent ones, which leaves the
// carrier. A last zero pads it to a whole number of vectors.
type stripped [PerFrame + 1]complex64

// carrier is a phase that is quadratic in time.
type carrier struct {
	slope float64 // radians a pilot
	chirp float64 // the frequency drift, as radians at the ends of the frame
}

// at returns the phase at a pilot, which need not be a whole one.
func (c carrier) at(pilot float64) float64 {
	t := pilot - middlePilot
	return c.slope*t + c.chirp*t*t/(middlePilot*middlePilot)
}

// dechirped returns the pilots less a chirp.
func (z *stripped) dechirped(chirp float64) *stripped {
	if chirp == 0 {
		return z
	}
	var out stripped
	for k := range middlePilot + 1 {
		undo := dsp.Phasor(-carrier{chirp: chirp}.at(float64(k)))
		out[k], out[PerFrame-1-k] = dsp.Mul(z[k], undo), dsp.Mul(z[PerFrame-1-k], undo)
	}
	return &out
}

type template struct {
	carrier
	samples stripped
}

// templates is the grid, in order of the size of the chirp.
var templates = sync.OnceValue(func() []template {
	var grid []template
	for i := range 2*maxChirpSteps + 1 {
		chirp := chirpStep * float64(dsp.Zigzag(i))
		for f := range frequencySteps {
			t := template{carrier: carrier{2 * math.Pi * (float64(f)/frequencySteps - 0.5), chirp}}
			for k := range PerFrame {
				t.samples[k] = dsp.Phasor(t.at(float64(k)))
			}
			grid = append(grid, t)
		}
	}
	return grid
})

// carrierRange is a part of the grid: so many steps on each side of a carrier.
type carrierRange struct {
	carrier
	slopeSteps, chirpSteps int
}

// anySlope is the whole grid, about a chirp.
func anySlope(chirp float64) carrierRange {
	return carrierRange{carrier{chirp: chirp}, frequencySteps / 2, maxChirpSteps}
}

// bestCarrier returns the best fit in a range, with its complex amplitude and its
// coherence.
func (z *stripped) bestCarrier(within carrierRange) (best carrier, amplitude complex64, coherence float64) {
	grid := templates()
	z = z.dechirped(within.chirp)
	middle := int(math.Round((within.slope/(2*math.Pi) + 0.5) * frequencySteps))
	for chirp := range 2*within.chirpSteps + 1 {
		for f := middle - within.slopeSteps; f < middle+within.slopeSteps; f++ {
			t := &grid[chirp*frequencySteps+f&(frequencySteps-1)]
			if sum := vec.DotConj(z[:], t.samples[:]); dsp.Power(sum) > dsp.Power(amplitude) {
				best, amplitude = t.carrier, sum
			}
		}
	}
	best.chirp += within.chirp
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
