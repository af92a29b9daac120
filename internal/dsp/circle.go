package dsp

import "math"

const circleSteps = 4096

// circle holds the phasor at the middle of each step.
var circle = func() (phasors [circleSteps]complex64) {
	for i := range phasors {
		phasors[i] = Phasor(2 * math.Pi * (float64(i) + 0.5) / circleSteps)
	}
	return phasors
}()

// Turn returns the phasor of so many cycles from a table, to 67 dB. They must be fewer than 2^30 either way.
func Turn(cycles float64) complex64 {
	const lift = 1 << 30 // Cutting off a positive number's fraction is faster than math.Floor.
	return circle[int64((cycles+lift)*circleSteps)&(circleSteps-1)]
}

// Magnitude returns the size of x, whose square must fit a float32.
func Magnitude(x complex64) float32 { return float32(math.Sqrt(float64(Power(x)))) }
