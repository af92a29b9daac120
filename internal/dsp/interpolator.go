package dsp

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// phasesPerCycle sets the time resolution of an Interpolator, in steps a cycle
// of the highest frequency. Taking the nearest step leaves an error 66 dB down.
const phasesPerCycle = 2048

// Interpolator evaluates a filtered signal between its samples, with a
// polyphase filter bank (Crochiere and Rabiner, "Multirate Digital Signal
// Processing", chapter 3). It holds no state, and may be shared.
type Interpolator struct {
	bank   vec.PairedTaps // phases+1 rows of width values
	width  int
	phases float64
	reach  int
}

// NewInterpolator tabulates a kernel.
func NewInterpolator(kernel Kernel) *Interpolator {
	const half = vec.TapMultiple / 2
	reach := (int(math.Ceil(kernel.HalfSpan)) + half - 1) / half * half
	phases := int(math.Ceil(phasesPerCycle * kernel.Bandwidth))
	taps := make([]float32, 0, (phases+1)*2*reach)
	for phase := range phases + 1 {
		for i := range 2 * reach {
			var tap float64
			if t := float64(i-reach+1) - float64(phase)/float64(phases); math.Abs(t) <= kernel.HalfSpan {
				tap = kernel.At(t)
			}
			taps = append(taps, float32(tap))
		}
	}
	return &Interpolator{bank: vec.PairTaps(taps), width: 4 * reach, phases: float64(phases), reach: reach}
}

// Reach is how many samples At reads on each side of its position.
func (p *Interpolator) Reach() int { return p.reach }

// At returns the filtered signal at a position in x, which must be at least
// Reach()-1 and less than len(x)-Reach().
func (p *Interpolator) At(x []complex64, position float64) complex64 {
	whole := int(position)
	return p.between(x[whole-p.reach+1:], position-float64(whole))
}

// between returns the signal a fraction of the way from x[reach-1] to x[reach].
func (p *Interpolator) between(x []complex64, fraction float64) complex64 {
	row := int(fraction*p.phases+0.5) * p.width
	return vec.DotReal(x, p.bank[row:row+p.width])
}
