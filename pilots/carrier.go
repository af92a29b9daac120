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

// templates are the steady carriers of the grid.
var templates = sync.OnceValue(func() []template {
	grid := make([]template, frequencySteps)
	for f := range grid {
		t := &grid[f]
		t.slope = 2 * math.Pi * (float64(f)/frequencySteps - 0.5)
		for k := range PerFrame {
			t.samples[k] = dsp.Phasor(t.at(float64(k)))
		}
	}
	return grid
})

// A tile is the part of the grid that is tried at once: tileSlopes frequencies up from one, for each chirp
// in order of its size.
const (
	tileSlopes   = 16
	tileCarriers = (2*maxChirpSteps + 1) * tileSlopes
)

// tile is the matrix that takes pilots to their matches with the carriers of a tile. It has a row for the
// real part of each pilot, and one for the imaginary.
var tile = sync.OnceValue(func() []float32 {
	rows := make([]complex64, 2*PerFrame*tileCarriers)
	for i := range tileCarriers {
		c := carrier{2 * math.Pi * float64(i%tileSlopes) / frequencySteps, tileChirp(i)}
		for k := range PerFrame {
			undo := dsp.Phasor(-c.at(float64(k)))
			rows[2*k*tileCarriers+i], rows[(2*k+1)*tileCarriers+i] = undo, 1i*undo
		}
	}
	return vec.Floats(rows)
})

func tileChirp(index int) float64 { return chirpStep * float64(dsp.Zigzag(index/tileSlopes)) }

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
	var shifted stripped
	var matches [tileCarriers]complex64
	var powers [tileCarriers]float32
	var most float32
	count, end := (2*within.chirpSteps+1)*tileSlopes, middle+within.slopeSteps
	for first := middle - within.slopeSteps; first < end; first += tileSlopes {
		vec.MulConj(shifted[:], z[:], grid[first&(frequencySteps-1)].samples[:])
		vec.Correlate(vec.Floats(matches[:count]), tile(), vec.Floats(shifted[:PerFrame]), 2*tileCarriers)
		vec.SquaredSizes(powers[:count], matches[:])
		at := -1
		for i, power := range powers[:count] {
			if power > most && first+i%tileSlopes < end {
				at, most = i, power
			}
		}
		if at >= 0 {
			best, amplitude = carrier{grid[(first+at%tileSlopes)&(frequencySteps-1)].slope, tileChirp(at)}, matches[at]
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
