package gmsk

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// fit is a candidate placed between the points of the grid.
type fit struct {
	candidate
	// start is in samples of the row, and offsetHz is from the cell's frequency.
	start, offsetHz float64
}

// surge is how far the power during a marker may pass its mean by chance.
const surge = 1.2

// refine climbs to the top of a candidate's peak.
func (s *searcher) refine(c candidate) fit {
	f := fit{candidate: c, start: float64(c.lag)}
	// At the start of a burst, or in a crash of static, the mean says too little.
	f.variance *= max(1, s.localPower(c)/surge)
	s.downconvert(c.cell)
	power := func(samples, hz float64) float64 {
		moved := f
		moved.start, moved.offsetHz = f.start+samples, f.offsetHz+hz
		sum, energy := s.match(moved)
		return float64(dsp.Power(sum)) / energy
	}
	// A candidate at the end of a block's lags may be well down the side of its peak.
	for _, share := range []float64{1, 1, 1, 0.5, 0.25} {
		hz, samples := share*s.cellHz(), share*s.rowSymbol()*0.6
		f.offsetHz += hz * climb(power(0, -hz), power(0, 0), power(0, hz))
		f.start += samples * climb(power(-samples, 0), power(0, 0), power(samples, 0))
	}
	f.statistic = power(0, 0)/f.variance + f.logWeight
	return f
}

// climb returns the way to the top of three equally spaced values, in steps.
func climb(left, middle, right float64) float64 {
	switch {
	case middle >= max(left, right):
		return dsp.PeakOffset(left, middle, right)
	case left > right:
		return -1
	}
	return 1
}

// localPower returns the power in the signal's band during a candidate, over its mean.
func (s *searcher) localPower(c candidate) float64 {
	for k, v := range s.binsAround(c.cell) {
		s.row[k] = dsp.Scale(v, float32(math.Sqrt(s.shape[k/s.cellBins]/float64(s.cellBins))))
	}
	s.rowFFT.Inverse(s.row)
	end := min(c.lag+int(s.marker.Seconds()*s.rowRateHz()), s.rowSize)
	return dsp.MeanPower(s.row[c.lag:end]) / s.weigh(s.expected, c.cell, s.shape)
}

// downconvert sets baseband to the row of a cell, against time. Noise has the same
// power in a sample as in a bin.
func (s *searcher) downconvert(cell int) {
	bins, half := s.binsAround(cell), s.rowSize/2
	gain := float32(1 / math.Sqrt(float64(s.rowSize)))
	for k, v := range bins {
		s.baseband[k^half] = dsp.Scale(v, gain)
	}
	s.rowFFT.Inverse(s.baseband)
}

// replica returns the marker as a fit places it, and the baseband that it covers.
func (s *searcher) replica(f fit) (wave, received []complex64) {
	t, symbol := &s.templates[f.sense], s.rowSymbol()
	first := max(int(math.Ceil(f.start)), 0)
	received = s.baseband[first:min(int(f.start+float64(len(s.marker.Bits)+1)*symbol)+1, s.rowSize)]
	wave = s.row[:len(received)]
	carrier, turn := complex64(1), dsp.Phasor(2*math.Pi*f.offsetHz/s.rowRateHz())
	symbols, step := (float64(first)-f.start)/symbol, 1/symbol
	for i := range wave {
		wave[i] = dsp.Mul(t.at(symbols), carrier)
		symbols, carrier = symbols+step, dsp.Mul(carrier, turn)
	}
	return wave, received
}

// match returns the correlation of baseband with a fit's replica, and the replica's energy.
func (s *searcher) match(f fit) (sum complex64, energy float64) {
	wave, received := s.replica(f)
	return vec.DotConj(received, wave), float64(real(vec.DotConj(wave, wave)))
}

// describe measures a fit.
func (s *searcher) describe(f fit) Peak {
	s.downconvert(f.cell)
	return Peak{
		StartSeconds: f.start / s.rowRateHz(), FreqHz: float64(f.cell)*s.cellHz() + f.offsetHz,
		CN0dB: s.cn0dB(f), Mirrored: f.sense == 1, Statistic: f.statistic, Correlation: s.trace(f),
		Spectrum: s.spectrum(f),
	}
}

// trace returns the correlation for a marker's length on each side of a fit. The
// block is circular, so far from the peak it may show the block's other end.
func (s *searcher) trace(f fit) []float32 {
	var mixer dsp.Mixer
	mixer.Reset(s.rowRateHz(), -f.offsetHz)
	mixer.Mix(s.row, s.baseband)
	s.rowFFT.Forward(s.row)
	fine := s.fine
	clear(fine)
	half := s.rowSize / 2
	for k, v := range s.templates[f.sense].matched {
		fine[(k-half)&(len(fine)-1)] = dsp.Mul(s.row[k^half], v)
	}
	s.fineFFT.Inverse(fine)
	reach := len(s.marker.Bits) * CorrelationSteps
	trace := make([]float32, 2*reach+1)
	for i := range trace {
		lag := f.start + float64(i-reach)*s.rowSymbol()/CorrelationSteps
		power := float64(dsp.Power(fine[int(math.Round(lag*traceOversampling))&(len(fine)-1)]))
		trace[i] = float32(max(dsp.DB(power/(f.variance*float64(s.rowSize))), floorDB))
	}
	return trace
}

// spectrum returns the correlation at a fit's time for 100 Hz on each side of it.
func (s *searcher) spectrum(f fit) []float32 {
	const reach = int(100 / SpectrumStepHz)
	wave, received := s.replica(f)
	energy := float64(real(vec.DotConj(wave, wave)))
	clear(s.fine)
	for i, v := range wave {
		s.fine[i] = dsp.MulConj(received[i], v)
	}
	s.fineFFT.Forward(s.fine)
	spectrum := make([]float32, 2*reach+1)
	for i := range spectrum {
		bin := int(math.Round(float64(i-reach) * SpectrumStepHz / s.binHz * traceOversampling))
		spectrum[i] = float32(max(dsp.DB(float64(dsp.Power(s.fine[bin&(len(s.fine)-1)]))/(energy*f.variance)), floorDB))
	}
	return spectrum
}

// floorDB keeps the values for a display finite.
const floorDB = -30

// traceOversampling is how much finer than a row a trace is computed.
const traceOversampling = 8
