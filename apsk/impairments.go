package apsk

// Impairments are what the receiver measured of the channel during one frame, whether or
// not that decoded. Each is zero, or near it, on a clean signal.
type Impairments struct {
	// HasCarrier is set if there was a carrier inside the signal. CarrierHz is then the place
	// of the strongest within the input, and CarrierDB its power over the signal's.
	HasCarrier           bool
	CarrierHz, CarrierDB float64
	// Clicks and Mutes count the bursts of noise and of silence.
	Clicks, Mutes int
	// DriftHzPerS is how fast the frequency rose, steps apart.
	DriftHzPerS float64
	// StepHz is the largest jump of the frequency, upwards if positive. The pilots show it
	// only modulo their own rate, so it lies within ±26 Hz.
	StepHz float64
	// LinewidthHz is the phase noise, as the width of a Lorentzian line.
	LinewidthHz float64
	// TiltDB is how far the weakest part of the signal's band lies under its middle, as
	// behind a narrow filter or a notch.
	TiltDB float64
}
