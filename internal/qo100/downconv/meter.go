package downconv

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	meterBins      = 256
	readingSamples = 2048 // about a quarter of a second
	meterReadings  = 6

	beaconHalfHz = 1000
	signalHalfHz = 1350
	// Noise is measured beside the beacon, where the band plan allows no one.
	noiseLowHz, noiseHighHz = 1300, 2400

	leastRatio = 1e-4
)

// reading holds two powers without their noise, and the noise in one hertz.
type reading struct{ beacon, signal, noise float64 }

// meter compares the signal, the beacon and the noise.
type meter struct {
	binHz, outputHz float64
	periodogram     *dsp.Periodogram
	narrow          *dsp.Resampler // from the output's rate to the beacon's
	scratch         []complex64
	beacon, signal  []complex64
	readings        []reading
}

func newMeter(rateHz float64) *meter {
	return &meter{binHz: rateHz / meterBins, periodogram: dsp.NewPeriodogram(meterBins)}
}

func (m *meter) addSignal(output []complex64, outputHz float64) {
	if rateHz := m.binHz * meterBins; outputHz != m.outputHz {
		m.outputHz = outputHz
		m.narrow = dsp.NewKernelResampler(dsp.LowPass(outputHz, signalHalfHz, rateHz/2), outputHz/rateHz)
	}
	m.scratch = m.narrow.Process(m.scratch[:0], output)
	m.signal = slide(m.signal, readingSamples, m.scratch...)
}

// addBeacon takes the band around the beacon. While the beacon is absent the
// readings stand, or any signal would seem stronger than it.
func (m *meter) addBeacon(samples []complex64, present bool) {
	m.beacon = append(m.beacon, samples...)
	if !present {
		m.beacon = m.beacon[:0]
	}
	if len(m.beacon) < readingSamples {
		return
	}
	beacon, signal := m.periodogram.Welch(m.beacon), m.periodogram.Welch(m.signal)
	m.beacon = m.beacon[:0]
	noise := m.power(beacon, noiseLowHz, noiseHighHz) / (2 * (noiseHighHz - noiseLowHz))
	r := reading{
		beacon: m.power(beacon, 0, beaconHalfHz) - 2*beaconHalfHz*noise,
		signal: m.power(signal, 0, signalHalfHz) - 2*signalHalfHz*noise,
		noise:  noise,
	}
	if r.beacon > 0 {
		m.readings = slide(m.readings, meterReadings, r)
	}
}

// power returns the power from lowHz to highHz on both sides of the centre.
func (m *meter) power(spectrum []float64, lowHz, highHz float64) float64 {
	var sum float64
	for i, power := range spectrum {
		hz := float64(i-meterBins/2) * m.binHz
		within := func(halfHz float64) float64 {
			return math.Max(0, min(hz+m.binHz/2, halfHz)-max(hz-m.binHz/2, -halfHz))
		}
		sum += power * (within(highHz) - within(lowHz)) / m.binHz
	}
	return sum
}

func (m *meter) total() (sum reading) {
	for _, r := range m.readings {
		sum = reading{sum.beacon + r.beacon, sum.signal + r.signal, sum.noise + r.noise}
	}
	return sum
}

func (m *meter) cn0Hz() float64 {
	sum := m.total()
	return sum.beacon / sum.noise
}

func (m *meter) signalOverBeacon() float64 {
	sum := m.total()
	return max(sum.signal/sum.beacon, leastRatio)
}
