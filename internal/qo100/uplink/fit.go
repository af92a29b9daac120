package uplink

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// The delay is sought in segments of 0.2 s, which an unknown drift leaves coherent, and in steps of shiftHz.
	segmentSamples, segmentBins = audioRateHz / 5, 4096
	shiftHz                     = float64(audioRateHz) / segmentBins
	// A correlation that stays over flatShare of its peak at every lag is a tone's, and says nothing of the delay.
	flatShare = 0.8

	// The product of the two signals is summed in cells of 5 ms. The gain is taken from windows of 80 ms, which
	// is a syllable, and shuts out a signal that is 25 Hz away.
	cellSamples, cellSeconds = audioRateHz / 200, 1.0 / 200
	windowCells, hopCells    = 16, 4
	// A window under activeShare of the strongest is a pause.
	activeShare = 0.06
	// The phase may wander, but not within phaseCells on each side.
	phaseCells = 40
	// A gain is steady within this share of the usual one.
	steadyShare = 0.5
)

// align returns where sent begins in heard, which is longer, and by how much heard lies higher, within reachHz. That
// is the peak of their cross-ambiguity function (S. Stein, "Algorithms for ambiguity function processing", 1981),
// with the powers of its segments added. That of a tone is flat, and it is taken to lie in the middle.
func (c *correlator) align(sent, heard []complex64, reachHz float64) (lag int, offsetHz float64, flat bool) {
	lags, shifts := len(heard)-len(sent)+1, int(math.Round(reachHz/shiftHz))
	sums, powers := make([]float32, (2*shifts+1)*lags), make([]float32, lags)
	fft, product := c.fft(segmentBins), make([]complex64, segmentBins)
	c.a, c.b = dsp.Resize(c.a, segmentBins), dsp.Resize(c.b, segmentBins)
	for start := 0; start < len(sent); start += segmentSamples {
		end := min(start+segmentSamples, len(sent))
		clear(c.a[copy(c.a, sent[start:end]):])
		clear(c.b[copy(c.b, heard[start:end+lags-1]):])
		fft.Forward(c.a)
		fft.Forward(c.b)
		for row := range 2*shifts + 1 {
			shift := (row - shifts + segmentBins) % segmentBins
			vec.MulConj(product[:segmentBins-shift], c.b[shift:], c.a)
			vec.MulConj(product[segmentBins-shift:], c.b, c.a[segmentBins-shift:])
			fft.Inverse(product)
			vec.SquaredSizes(powers, product[:lags])
			vec.AddScaled(sums[row*lags:][:lags], sums[row*lags:], powers, 1)
		}
	}
	peak := max(slices.Index(sums, slices.Max(sums)), 0)
	row, lag := peak/lags, peak%lags
	flat = slices.Min(sums[row*lags:][:lags]) > flatShare*sums[peak]
	if flat {
		lag = lags / 2
	}
	return lag, float64(row-shifts) * shiftHz, flat
}

// steadiestLag is align for a tone that is on its frequency. It goes by the level alone, to within a cell.
func (c *correlator) steadiestLag(sent, heard []complex64) (best int) {
	least := math.Inf(1)
	for lag := 0; lag+len(sent) <= len(heard); lag += 2 * cellSamples {
		f := c.fit(sent, heard[lag:], 0, 0, 0)
		var scatter float64
		for _, g := range f.gains {
			scatter += math.Abs(g.size/f.amplitude - 1)
		}
		if scatter < least {
			best, least = lag, scatter
		}
	}
	return best
}

// fit is how a signal that was heard compares with one that was sent, at one delay.
type fit struct {
	// energies are those of the cells that were sent, and middle is their centroid, in seconds.
	energies []float64
	middle   float64
	// It lies higher by offsetHz at the middle.
	offsetHz, driftHzPerS float64
	// gains leave out the pauses. amplitude is their median size, and steady the share of them that are near it in
	// size and phase. That is all of them for an echo, and few for any other signal.
	gains             []gain
	amplitude, steady float64
}

// gain is that of the window which starts at a cell.
type gain struct {
	cell  int
	size  float64
	value complex128
}

// seconds returns for how long there was signal.
func (f *fit) seconds() float64 { return float64(len(f.gains)) * hopCells * cellSeconds }

// fit compares two signals of one length, whose frequencies differ by nearHz give or take reachHz.
func (c *correlator) fit(sent, heard []complex64, nearHz, reachHz, mostHzPerS float64) *fit {
	cells := make([]complex64, len(sent)/cellSamples)
	vec.DotConjBlocks(cells, heard, sent, cellSamples)
	f := &fit{energies: make([]float64, len(cells))}
	var total float64
	for i := range cells {
		f.energies[i] = dsp.MeanPower(sent[i*cellSamples:][:cellSamples]) * cellSamples
		total, f.middle = total+f.energies[i], f.middle+f.energies[i]*(float64(i)+0.5)*cellSeconds
	}
	if total == 0 || len(cells) < windowCells {
		return &fit{}
	}
	f.middle /= total
	c.findChirp(f, cells, nearHz, reachHz, mostHzPerS)
	f.turnBack(cells, cells, f.offsetHz, f.driftHzPerS)
	f.takeGains(cells)
	return f
}

// findChirp sets the offset and the drift with which the cells add up best.
func (c *correlator) findChirp(f *fit, cells []complex64, nearHz, reachHz, mostHzPerS float64) {
	size, seconds := 2*dsp.NextPowerOfTwo(len(cells)), float64(len(cells))*cellSeconds
	binHz, stepHzPerS := 1/cellSeconds/float64(size), min(1.5/(seconds*seconds), 1)
	c.a = dsp.Resize(c.a, size)
	power := func(bin int) float64 { return float64(dsp.Power(c.a[bin&(size-1)])) }
	var best float64
	for i := range 2*int(mostHzPerS/stepHzPerS) + 1 {
		driftHzPerS := float64(dsp.Zigzag(i)) * stepHzPerS
		f.turnBack(c.a, cells, nearHz, driftHzPerS)
		clear(c.a[len(cells):])
		c.fft(size).Forward(c.a)
		for bin := -int(reachHz / binHz); bin <= int(reachHz/binHz); bin++ {
			if power(bin) > best {
				best, f.driftHzPerS = power(bin), driftHzPerS
				f.offsetHz = nearHz + (float64(bin)+dsp.PeakOffset(power(bin-1), best, power(bin+1)))*binHz
			}
		}
	}
}

func (f *fit) turnBack(dst, cells []complex64, offsetHz, driftHzPerS float64) {
	for i, v := range cells {
		t := (float64(i)+0.5)*cellSeconds - f.middle
		dst[i] = dsp.MulConj(v, dsp.Phasor(2*math.Pi*t*(offsetHz+driftHzPerS*t/2)))
	}
}

var gainWindow = func() (window [windowCells]float64) {
	for i := range window {
		window[i] = 1 - math.Cos(2*math.Pi*(float64(i)+0.5)/windowCells)
	}
	return window
}()

func (f *fit) takeGains(cells []complex64) {
	var energies, sizes []float64
	for start := 0; start+windowCells <= len(cells); start += hopCells {
		var energy float64
		for i, weight := range gainWindow {
			energy += weight * f.energies[start+i]
		}
		energies = append(energies, energy)
	}
	least := activeShare * slices.Max(energies)
	for n, energy := range energies {
		if energy <= least {
			continue
		}
		g := gain{cell: n * hopCells}
		for i, weight := range gainWindow {
			g.value += complex128(cells[g.cell+i]) * complex(weight/energy, 0)
		}
		g.size = cmplx.Abs(g.value)
		f.gains, sizes = append(f.gains, g), append(sizes, g.size)
	}
	if len(sizes) == 0 {
		return
	}
	f.amplitude = median(sizes)
	for _, g := range f.gains {
		var around complex64
		centre := g.cell + windowCells/2
		for _, v := range cells[max(centre-phaseCells, 0):min(centre+phaseCells, len(cells))] {
			around += v
		}
		if cmplx.Abs(g.value-cmplx.Rect(f.amplitude, dsp.Angle(around))) < steadyShare*f.amplitude {
			f.steady += 1 / float64(len(f.gains))
		}
	}
}

// meanAround returns the mean of a value that each sample has, with the weights of the gain that starts at a cell.
func (f *fit) meanAround(cell int, values []float32) float64 {
	var sum, weights float64
	for i, weight := range gainWindow {
		weight *= f.energies[cell+i]
		sum, weights = sum+weight*float64(values[(cell+i)*cellSamples+cellSamples/2]), weights+weight
	}
	return sum / weights
}

// loudest returns the greatest mean power of a signal in any window.
func loudest(x []complex64) (power float64) {
	for ; len(x) >= windowCells*cellSamples; x = x[cellSamples:] {
		power = max(power, dsp.MeanPower(x[:windowCells*cellSamples]))
	}
	return power
}

func median(x []float64) float64 { return slices.Sorted(slices.Values(x))[len(x)/2] }
