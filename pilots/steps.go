package pilots

import (
	"math"
	"slices"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	// stepNats is the likelihood that each frequency step must gain: about 7 pay for its
	// time and size, and the rest keeps noise from posing as one. Less finds weaker steps.
	stepNats = 13
	// A segment needs two pilots to have a frequency. Between two steps it needs more, or one
	// pilot that a click has hit would make a segment.
	minEndSegment, minMiddleSegment = 2, 5
	maxSegments                     = 4
)

// segment is a run of pilots, from up to but not including to, at one frequency.
type segment struct {
	from, to int
	slope    float64 // radians a pilot
	phase    float64 // at pilot 0
}

func (s segment) at(pilot float64) float64 { return s.phase + s.slope*pilot }

// steppedPhase is a piecewise-linear phase: that of a carrier whose frequency steps between segments.
// Nil is none.
type steppedPhase []segment

// discount returns the coherence that noise reaches as seldom as it reaches a given one
// with a model that has so many nats more freedom.
func discount(coherence, nats float64) float64 {
	return 1 - (1-coherence)*math.Exp(nats/(PerFrame-1))
}

// fitSteps returns the best fit that has at least one step, with its discounted
// coherence. It is the segmented least squares of R. Bellman, "On the approximation of
// curves by line segments using dynamic programming", 1961.
func (z *stripped) fitSteps() (best steppedPhase, coherence float64) {
	var sums [PerFrame + 1][frequencySteps]complex64 // over the pilots before each, by frequency
	for k := range PerFrame {
		sums[k+1] = sums[k]
		vec.AddTurned(sums[k+1][:], slopesUndone()[k][:], z[k])
	}
	var run [frequencySteps]complex64
	sumRun := func(from, to int) {
		vec.AddScaled(vec.Floats(run[:]), vec.Floats(sums[to][:]), vec.Floats(sums[from][:]), -1)
	}
	// paths[n][to] is the best way to explain the pilots before to with n+1 segments.
	var paths [maxSegments][PerFrame + 1]struct {
		energy float32
		last   segment
	}
	for to := minEndSegment; to <= PerFrame; to++ {
		for from := 0; from <= to-minEndSegment; from++ {
			if from > 0 && to < PerFrame && (to-from < minMiddleSegment || to > PerFrame-minEndSegment) {
				continue
			}
			sumRun(from, to)
			energy, next := vec.MaxPower(run[:])/float32(to-from), segment{from: from, to: to}
			if from == 0 {
				paths[0][to].energy, paths[0][to].last = energy, next
			}
			for n := 1; n < maxSegments; n++ {
				if before := paths[n-1][from].energy; before > 0 && before+energy > paths[n][to].energy {
					paths[n][to].energy, paths[n][to].last = before+energy, next
				}
			}
		}
	}
	for steps := 1; steps < maxSegments; steps++ {
		c := discount(z.coherence(float64(paths[steps][PerFrame].energy)/PerFrame), float64(steps*stepNats))
		if c > coherence {
			best, coherence = make(steppedPhase, steps+1), c
			for n, to := steps, PerFrame; n >= 0; n-- {
				s := paths[n][to].last
				sumRun(s.from, to)
				s.slope = templates()[strongest(run[:])].slope
				best[n], to = z.fitSegment(s), s.from
			}
		}
	}
	best.unwrap()
	return best, coherence
}

// slopesUndone holds the conjugates of the templates, by pilot.
var slopesUndone = sync.OnceValue(func() *[PerFrame][frequencySteps]complex64 {
	var table [PerFrame][frequencySteps]complex64
	for f, t := range templates() {
		for k := range PerFrame {
			table[k][f] = dsp.Conj(t.samples[k])
		}
	}
	return &table
})

func strongest(x []complex64) (index int) {
	for i, v := range x {
		if dsp.Power(v) > dsp.Power(x[index]) {
			index = i
		}
	}
	return index
}

// fitSegment finds a segment's phase, and takes its slope off the grid by linear regression.
func (z *stripped) fitSegment(s segment) segment {
	middle := float64(s.from+s.to-1) / 2
	var sum, moment complex64
	var spread float64
	for k := s.from; k < s.to; k++ {
		t := float64(k) - middle
		v := dsp.Mul(z[k], dsp.Phasor(-s.slope*t))
		sum, moment, spread = sum+v, moment+dsp.Scale(v, float32(t)), spread+t*t
	}
	if power := float64(dsp.Power(sum)); power > 0 {
		s.slope += float64(imag(dsp.MulConj(moment, sum))) / power * float64(s.to-s.from) / spread
	}
	s.phase = dsp.Angle(sum) - s.slope*middle
	return s
}

// unwrap chooses among the aliases of each segment: the least step from the one before, a
// phase that joins it, and a mean frequency nearest to zero.
func (p steppedPhase) unwrap() {
	if p == nil {
		return
	}
	for i := 1; i < len(p); i++ {
		before, s := p[i-1], &p[i]
		s.slope = before.slope + math.Remainder(s.slope-before.slope, 2*math.Pi)
		join := float64(s.from) - 0.5
		s.phase += 2 * math.Pi * math.Round((before.at(join)-s.at(join))/(2*math.Pi))
	}
	turns := math.Round(p.meanSlope() / (2 * math.Pi))
	for i := range p {
		p[i].slope -= 2 * math.Pi * turns
	}
}

// at returns the phase at a pilot, which need not be a whole one. Between two segments it
// follows each up to where they cross, and spreads evenly what then keeps them apart.
func (p steppedPhase) at(pilot float64) float64 {
	if p == nil {
		return 0
	}
	i := slices.IndexFunc(p[:len(p)-1], func(s segment) bool { return pilot < float64(s.to) })
	if i < 0 {
		return p[len(p)-1].at(pilot)
	}
	before, after := p[i], p[i+1]
	last := float64(before.to - 1)
	if pilot <= last {
		return before.at(pilot)
	}
	step, apart := after.slope-before.slope, after.at(last)-before.at(last)
	var cross float64
	if step != 0 {
		cross = min(max(-apart/step, 0), 1)
	}
	return before.at(pilot) + step*max(pilot-last-cross, 0) + (apart+step*cross)*(pilot-last)
}

func (p steppedPhase) meanSlope() float64 { return (p.at(PerFrame) - p.at(0)) / PerFrame }

// lastSlope is by how much the last segment's slope exceeds the mean.
func (p steppedPhase) lastSlope() float64 {
	if p == nil {
		return 0
	}
	return p[len(p)-1].slope - p.meanSlope()
}

// largestStep returns the largest change of slope, with its sign.
func (p steppedPhase) largestStep() (largest float64) {
	for i := 1; i < len(p); i++ {
		if step := p[i].slope - p[i-1].slope; math.Abs(step) > math.Abs(largest) {
			largest = step
		}
	}
	return largest
}
