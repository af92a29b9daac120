// Package uplink finds and follows the frequency error of a transmitter, by its
// echo through the transponder. It has no goroutines, clocks or I/O.
package uplink

import "math"

const (
	// echoNoiseHz is the scatter of one frame's frequency, the beacon lock's included.
	echoNoiseHz = 0.7
	// driftWalkHzPerS is how far the drift changes in a second. More follows a draught
	// on the crystal sooner, and predicts less well across a pause.
	driftWalkHzPerS = 0.2
	// Before the first echo, the error and its drift are as uncertain as this.
	firstErrorHz, firstDriftHzPerS = 1000, 10
	// coastSeconds is how long a drift is assumed to go on without an echo. At 5 Hz/s
	// a wrong guess then still leaves the echo within the receiver's 1 kHz.
	coastSeconds = 150
	// rangeHz bounds how far the echo may lead the uplink from where it was found:
	// 10 ppm, more than a crystal moves as it warms.
	rangeHz = 24e3

	// A correction is worked off with a time constant of settleSeconds. Its rate and
	// the change of that stay small enough for a receiver of 64QAM not to notice.
	settleSeconds    = 2
	maxSlewHzPerS    = 12
	maxSlewRateHzPS2 = 4

	// Audio jumps to a correction that is over jumpHz away: FT8 loses only the symbols before an early jump, but all
	// those of a long glide. A smaller one is worked off with a time constant of audioSettleSeconds.
	jumpHz, audioSettleSeconds = 6, 0.3
	// resumedHzPerS is how well a second or so of echo gives the drift.
	resumedHzPerS = 1.5
)

// Hold estimates the transmitter's error and its drift with a two-state Kalman
// filter (the constant-velocity model: Bar-Shalom, Li and Kirubarajan, "Estimation
// with Applications to Tracking and Navigation", 2001, section 6.2).
//
// It measures the oscillator's own error, which is the echo's offset plus whatever
// correction the frame was sent with. The path's delay is thus outside any loop.
type Hold struct {
	foundHz float64
	heard   bool

	seconds, errorHz, driftHzPerS float64
	// The covariance of errorHz and driftHzPerS.
	errorVariance, covariance, driftVariance float64
}

// NewHold starts from a known error, which is positive for a transmitter that is high.
func NewHold(errorHz float64) *Hold {
	return &Hold{
		foundHz: errorHz, errorHz: errorHz,
		errorVariance: firstErrorHz * firstErrorHz, driftVariance: firstDriftHzPerS * firstDriftHzPerS,
	}
}

// Measure takes the error that the transmitter had at a time. Times must not fall.
func (h *Hold) Measure(seconds, errorHz float64) {
	dt := seconds - h.seconds
	if !h.heard || dt > coastSeconds {
		*h, dt = *NewHold(h.foundHz), 0
		h.errorHz = errorHz
	}
	const walk = driftWalkHzPerS * driftWalkHzPerS
	dt = max(dt, 0)
	h.errorHz += h.driftHzPerS * dt
	h.errorVariance += dt * (2*h.covariance + dt*h.driftVariance + walk*dt*dt/3)
	h.covariance += dt * (h.driftVariance + walk*dt/2)
	h.driftVariance += walk * dt

	innovation, variance := errorHz-h.errorHz, h.errorVariance+echoNoiseHz*echoNoiseHz
	errorGain, driftGain := h.errorVariance/variance, h.covariance/variance
	h.errorHz += errorGain * innovation
	h.driftHzPerS += driftGain * innovation
	h.driftVariance -= driftGain * h.covariance
	h.errorVariance *= 1 - errorGain
	h.covariance *= 1 - errorGain
	h.seconds, h.heard = seconds, true
}

// Resume is Measure for the first echo after a pause, which has shown a drift as well. The hold starts afresh if that
// is not where it was expected, for it would otherwise take all of the surprise for drift.
func (h *Hold) Resume(seconds, errorHz, driftHzPerS float64) {
	expectedHz, _ := h.At(seconds)
	if h.heard && seconds-h.seconds < coastSeconds && math.Abs(errorHz-expectedHz) < 3*h.spreadHz(seconds) {
		h.Measure(seconds, errorHz)
		return
	}
	*h = Hold{
		foundHz: h.foundHz, heard: true, seconds: seconds, errorHz: errorHz, driftHzPerS: driftHzPerS,
		errorVariance: echoNoiseHz * echoNoiseHz, driftVariance: resumedHzPerS * resumedHzPerS,
	}
}

// spreadHz returns the standard deviation of an echo at a time, about its prediction.
func (h *Hold) spreadHz(seconds float64) float64 {
	dt := max(seconds-h.seconds, 0)
	walked := driftWalkHzPerS * driftWalkHzPerS * dt * dt / 3
	return math.Sqrt(h.errorVariance + dt*(2*h.covariance+dt*h.driftVariance+walked) + echoNoiseHz*echoNoiseHz)
}

// SteerAudio returns the error to correct audio for at a time, if that was lastHz a moment of dt seconds before.
func (h *Hold) SteerAudio(lastHz, seconds, dt float64) float64 {
	targetHz, driftHzPerS := h.At(seconds)
	behindHz := targetHz - lastHz - driftHzPerS*dt
	if math.Abs(behindHz) > jumpHz {
		return targetHz
	}
	return targetHz - behindHz*math.Exp(-dt/audioSettleSeconds)
}

// At returns the error and its drift as predicted for a time.
func (h *Hold) At(seconds float64) (errorHz, driftHzPerS float64) {
	errorHz = h.errorHz + h.driftHzPerS*min(seconds-h.seconds, coastSeconds)
	if math.Abs(errorHz-h.foundHz) > rangeHz {
		return h.foundHz + math.Copysign(rangeHz, errorHz-h.foundHz), 0
	}
	if seconds-h.seconds > coastSeconds {
		return errorHz, 0
	}
	return errorHz, h.driftHzPerS
}

// Steering is the correction within one transmission. It starts at the Hold's
// prediction, and follows later ones without a step in frequency or in its slope.
type Steering struct {
	hold                          *Hold
	seconds, errorHz, slopeHzPerS float64
}

// Steer starts a transmission at a time.
func (h *Hold) Steer(seconds float64) *Steering {
	s := &Steering{hold: h, seconds: seconds}
	s.errorHz, s.slopeHzPerS = h.At(seconds)
	return s
}

// Advance returns the error to correct for at a time, a moment after the last.
func (s *Steering) Advance(seconds float64) float64 {
	dt := seconds - s.seconds
	s.seconds, s.errorHz = seconds, s.errorHz+s.slopeHzPerS*dt
	targetHz, driftHzPerS := s.hold.At(seconds)
	wanted := driftHzPerS + clamp((targetHz-s.errorHz)/settleSeconds, maxSlewHzPerS)
	s.slopeHzPerS += clamp(wanted-s.slopeHzPerS, maxSlewRateHzPS2*dt)
	return s.errorHz
}

// Peek returns about what Advance will, a fraction of a second ahead.
func (s *Steering) Peek(seconds float64) float64 {
	return s.errorHz + s.slopeHzPerS*(seconds-s.seconds)
}

func clamp(v, limit float64) float64 { return min(max(v, -limit), limit) }
