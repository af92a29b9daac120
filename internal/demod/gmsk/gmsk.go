// Package gmsk makes the precoded GMSK of the DSLWP lunar satellites, and finds
// its sync markers in noise.
//
// Bits are bytes of value 0 or 1.
package gmsk

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/fec"
)

// BT is the Gaussian filter's bandwidth times the symbol time.
const BT = 0.5

// Marker is the sync word that opens each frame of a mode.
type Marker struct {
	// Mode is the name that the command line uses.
	Mode         string
	SymbolRateHz float64
	// Bits are the marker before precoding.
	Bits []byte
}

// Seconds returns how long the marker lasts.
func (m Marker) Seconds() float64 { return float64(len(m.Bits)) / m.SymbolRateHz }

// The markers of DSLWP's two modes, and the list of them.
var (
	DSLWP250 = Marker{"dslwp-250", 250, fec.Unpack([]byte("\x03\x47\x76\xC7\x27\x28\x95\xB0"))}
	DSLWP500 = Marker{
		"dslwp-500", 500, fec.Unpack([]byte("\x03\x47\x76\xC7\x27\x28\x95\xB0\xFC\xB8\x89\x38\xD8\xD7\x6A\x4F")),
	}
	Markers = []Marker{DSLWP250, DSLWP500}
)

// MarkerOf returns the marker of a mode, if it has one.
func MarkerOf(mode string) (Marker, bool) {
	for _, m := range Markers {
		if m.Mode == mode {
			return m, true
		}
	}
	return Marker{}, false
}

// Precode returns the modulator's bits for channel bits that follow a 0, so that
// the signal reads as OQPSK with no differential decoding. Markers must start at
// even indices.
func Precode(bits []byte) []byte {
	coded := make([]byte, len(bits))
	var previous byte
	for k, bit := range bits {
		coded[k] = bit ^ previous ^ byte(^k&1)
		previous = bit
	}
	return coded
}

// Modulate returns GMSK of unit power, centred on 0 Hz. A 1 advances the phase by
// 90°. Sample n is at n/rateHz, and bit k lasts from k to k+1 symbol times.
func Modulate(bits []byte, symbolRateHz, rateHz float64) []complex64 {
	samples := make([]complex64, int(math.Ceil(float64(len(bits))*rateHz/symbolRateHz)))
	settled, quarters := 0, 0.0 // the bits whose pulses have ended, and their phase
	for n := range samples {
		t := float64(n) * symbolRateHz / rateHz
		for ; settled < int(t)-pulseReach; settled++ {
			quarters += 2*float64(bits[settled]) - 1
		}
		phase := quarters
		for k := settled; k < min(int(t)+pulseReach+1, len(bits)); k++ {
			phase += (2*float64(bits[k]) - 1) * phasePulse(t-float64(k))
		}
		samples[n] = dsp.Phasor(math.Pi / 2 * phase)
	}
	return samples
}

// pulseReach is how many symbols on each side a bit's pulse spreads to.
const pulseReach = 1

// pulseSteps is the number of values a symbol in pulseTable.
const pulseSteps = 256

var pulseTable = func() (table [(2*pulseReach+1)*pulseSteps + 2]float64) {
	for i := range table {
		t := float64(i)/pulseSteps - pulseReach
		table[i] = ramp(t) - ramp(t-1)
	}
	return table
}()

// phasePulse is the share of its 90° that a bit has given t symbols after its start.
func phasePulse(t float64) float64 {
	position := (t + pulseReach) * pulseSteps
	i := int(position)
	return pulseTable[i] + (position-float64(i))*(pulseTable[i+1]-pulseTable[i])
}

// ramp is max(t, 0) through the Gaussian filter, with t in symbols.
func ramp(t float64) float64 {
	sigma := math.Sqrt(math.Ln2) / (2 * math.Pi * BT)
	u := t / (sigma * math.Sqrt2)
	return t*math.Erfc(-u)/2 + sigma*math.Exp(-u*u)/(math.Sqrt2*math.SqrtPi)
}
