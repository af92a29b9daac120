package pilots

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// stepNats is the likelihood that each frequency step must gain: about 7 pay for its
	// time and size, and the rest keeps noise from posing as one. Less finds weaker steps.
	stepNats = 13
	// A leg needs two pilots to have a frequency. Between two steps it needs more, or one
	// pilot that a click has hit would make a leg.
	minEndLeg, minMiddleLeg = 2, 5
	maxLegs                 = 4
)

// leg is a run of pilots, from up to but not including to, at one frequency.
type leg struct {
	from, to int
	slope    float64 // radians a pilot
	phase    float64 // at pilot 0
}

func (l leg) at(pilot float64) float64 { return l.phase + l.slope*pilot }

// course is a carrier whose frequency steps between legs. Nil is none.
type course []leg

// discount returns the coherence that noise reaches as seldom as it reaches a given one
// with a model that has so many nats more freedom.
func discount(coherence, nats float64) float64 {
	return 1 - (1-coherence)*math.Exp(nats/(PerFrame-1))
}

// bestCourse returns the best fit that has at least one step, with its discounted
// coherence. It is the segmented least squares of R. Bellman, "On the approximation of
// curves by line segments using dynamic programming", 1961.
func (z *stripped) bestCourse() (best course, coherence float64) {
	var sums [PerFrame + 1][frequencySteps]complex64 // over the pilots before each, by frequency
	for f, t := range templates()[:frequencySteps] {
		for k := range PerFrame {
			sums[k+1][f] = sums[k][f] + dsp.MulConj(z[k], t.samples[k])
		}
	}
	// paths[n][to] is the best way to explain the pilots before to with n+1 legs.
	var paths [maxLegs][PerFrame + 1]struct {
		energy float32
		last   leg
	}
	for to := minEndLeg; to <= PerFrame; to++ {
		for from := 0; from <= to-minEndLeg; from++ {
			if from > 0 && to < PerFrame && (to-from < minMiddleLeg || to > PerFrame-minEndLeg) {
				continue
			}
			f, energy := strongestDifference(&sums[to], &sums[from])
			energy /= float32(to - from)
			next := leg{from: from, to: to, slope: templates()[f].slope}
			if from == 0 {
				paths[0][to].energy, paths[0][to].last = energy, next
			}
			for n := 1; n < maxLegs; n++ {
				if before := paths[n-1][from].energy; before > 0 && before+energy > paths[n][to].energy {
					paths[n][to].energy, paths[n][to].last = before+energy, next
				}
			}
		}
	}
	for steps := 1; steps < maxLegs; steps++ {
		c := discount(z.coherence(float64(paths[steps][PerFrame].energy)/PerFrame), float64(steps*stepNats))
		if c > coherence {
			best, coherence = make(course, steps+1), c
			for n, to := steps, PerFrame; n >= 0; n-- {
				best[n] = z.fitLeg(paths[n][to].last)
				to = best[n].from
			}
		}
	}
	best.unwrap()
	return best, coherence
}

func strongestDifference(a, b *[frequencySteps]complex64) (index int, power float32) {
	for f := range a {
		if p := dsp.Power(a[f] - b[f]); p > power {
			index, power = f, p
		}
	}
	return index, power
}

// fitLeg finds a leg's phase, and takes its slope off the grid by linear regression.
func (z *stripped) fitLeg(l leg) leg {
	middle := float64(l.from+l.to-1) / 2
	var sum, moment complex64
	var spread float64
	for k := l.from; k < l.to; k++ {
		t := float64(k) - middle
		v := dsp.Mul(z[k], dsp.Phasor(-l.slope*t))
		sum, moment, spread = sum+v, moment+dsp.Scale(v, float32(t)), spread+t*t
	}
	if power := float64(dsp.Power(sum)); power > 0 {
		l.slope += float64(imag(dsp.MulConj(moment, sum))) / power * float64(l.to-l.from) / spread
	}
	l.phase = dsp.Angle(sum) - l.slope*middle
	return l
}

// unwrap chooses among the aliases of each leg: the least step from the one before, a
// phase that joins it, and a mean frequency nearest to zero.
func (c course) unwrap() {
	if c == nil {
		return
	}
	for i := 1; i < len(c); i++ {
		before, l := c[i-1], &c[i]
		l.slope = before.slope + math.Remainder(l.slope-before.slope, 2*math.Pi)
		join := float64(l.from) - 0.5
		l.phase += 2 * math.Pi * math.Round((before.at(join)-l.at(join))/(2*math.Pi))
	}
	turns := math.Round(c.meanSlope() / (2 * math.Pi))
	for i := range c {
		c[i].slope -= 2 * math.Pi * turns
	}
}

// at returns the phase at a pilot, which need not be a whole one. Between two legs it
// follows each up to where they cross, and spreads evenly what then keeps them apart.
func (c course) at(pilot float64) float64 {
	if c == nil {
		return 0
	}
	i := slices.IndexFunc(c[:len(c)-1], func(l leg) bool { return pilot < float64(l.to) })
	if i < 0 {
		return c[len(c)-1].at(pilot)
	}
	before, after := c[i], c[i+1]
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

func (c course) meanSlope() float64 { return (c.at(PerFrame) - c.at(0)) / PerFrame }

// lastSlope is by how much the last leg's slope exceeds the mean.
func (c course) lastSlope() float64 {
	if c == nil {
		return 0
	}
	return c[len(c)-1].slope - c.meanSlope()
}

// largestStep returns the largest change of slope, with its sign.
func (c course) largestStep() (largest float64) {
	for i := 1; i < len(c); i++ {
		if step := c[i].slope - c[i-1].slope; math.Abs(step) > math.Abs(largest) {
			largest = step
		}
	}
	return largest
}
