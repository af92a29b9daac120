package scan

// Emission is a kind of signal that is named without being decoded. It is also its name in JSON.
type Emission string

// The emissions.
const (
	Voice       Emission = "voice"
	CW          Emission = "CW"
	Carrier     Emission = "carrier"
	LEILA       Emission = "LEILA"
	UnknownData Emission = "unknown data"
)

// Other is a signal that gives no frames.
type Other struct {
	Emission Emission
	// FreqHz is its centre within the input, and DownlinkHz that on the air, or 0 if unknown.
	FreqHz, DownlinkHz, WidthHz float64
	// DialBelowHz is how far under its centre a voice has its suppressed carrier. It is 0 for the others.
	DialBelowHz float64
	CN0dB       float64
	// AgoSeconds have passed since it was last seen. On is set while that may be only a pause.
	AgoSeconds float64
	On         bool
}
