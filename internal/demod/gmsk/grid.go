package gmsk

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	taperSeconds = 0.06 // at each end of a block, so that carriers stay narrow
	// rowRate is the least sample rate of a correlation, in symbol rates. That
	// band holds 99.9 % of the signal.
	rowRate = 1.45
	// waveSteps is the number of samples a symbol in a template's table.
	waveSteps = 32
)

// grid is the layout of a search. Blocks of size samples start hop apart. Their
// bins are grouped in cells, and each cell's first bin is a frequency to try. A row
// is the rowSize bins around such a frequency, or the block at that lower rate.
type grid struct {
	marker           Marker
	rateHz, binHz    float64
	size, hop, taper int
	cellBins, cells  int
	rowSize          int
	rowFFT           *dsp.FFT
	templates        [2]template // upright, then mirrored
	// shape is the spectrum of random data over a row's cells. It sums to 1.
	shape []float64
}

// template is the marker in one sense.
type template struct {
	wave    []complex64 // waveSteps a symbol
	matched []complex64 // the conjugate of its spectrum over a row, at unit energy
	power   []float64   // of matched, by cell
}

func newGrid(marker Marker, rateHz float64) *grid {
	g := &grid{marker: marker, rateHz: rateHz, size: dsp.NextPowerOfTwo(int(rateHz)), cellBins: 2}
	g.binHz, g.taper = rateHz/float64(g.size), int(taperSeconds*rateHz)
	if 4*g.binHz*marker.Seconds() < 0.76 { // Then the worst frequency costs 2 dB at most.
		g.cellBins = 4
	}
	g.cells = g.size / g.cellBins
	g.hop = g.size - 2*g.taper - int(marker.Seconds()*rateHz)
	g.rowSize = dsp.NextPowerOfTwo(int(rowRate * marker.SymbolRateHz / g.binHz))
	g.rowFFT = dsp.NewFFT(g.rowSize)

	wave := meanWave(marker.Bits)
	g.templates[0] = g.newTemplate(wave)
	wave = slices.Clone(wave)
	for i, v := range wave {
		wave[i] = dsp.Conj(v)
	}
	g.templates[1] = g.newTemplate(wave)

	g.shape = make([]float64, g.rowSize/g.cellBins)
	for i := range g.shape {
		hz := (float64(i-len(g.shape)/2) + 0.5) * g.cellHz()
		g.shape[i] = density(hz/marker.SymbolRateHz) * g.cellHz() / marker.SymbolRateHz
	}
	return g
}

func (g *grid) cellHz() float64 { return float64(g.cellBins) * g.binHz }

// rowRateHz is the sample rate of a row, and rowSymbol a symbol's length in its samples.
func (g *grid) rowRateHz() float64 { return float64(g.rowSize) * g.binHz }
func (g *grid) rowSymbol() float64 { return g.rowRateHz() / g.marker.SymbolRateHz }

// overlap reports whether two markers so far apart would share time and spectrum.
func (g *grid) overlap(seconds, hz float64) bool {
	return math.Abs(seconds) < g.marker.Seconds() && math.Abs(hz) < 1.5*g.marker.SymbolRateHz
}

// density is the power spectrum of the signal at f symbol rates from its centre. It
// is that of MSK, narrowed by a Gaussian, and integrates to 1 within a few percent.
func density(f float64) float64 {
	msk := dsp.Sinc(2*f+0.5) + dsp.Sinc(2*f-0.5)
	return 1.08 * msk * msk * math.Exp(-1.5*f*f)
}

// meanWave returns the marker's waveform averaged over the unknown bit on each side,
// which is what a correlator should match. It lasts a symbol more than the marker.
func meanWave(marker []byte) []complex64 {
	wave := make([]complex64, (len(marker)+1)*waveSteps+1)
	for unknown := range byte(4) {
		bits := slices.Concat([]byte{0, unknown & 1}, marker, []byte{unknown >> 1, 0})
		one := Modulate(Precode(bits), 1, waveSteps)[2*waveSteps:]
		turn := dsp.Scale(dsp.Conj(one[len(wave)/2]), 0.25)
		for i := range wave {
			wave[i] += dsp.Mul(one[i], turn)
		}
	}
	return wave
}

func (g *grid) newTemplate(wave []complex64) template {
	t := template{wave: wave, matched: make([]complex64, g.rowSize), power: make([]float64, g.rowSize/g.cellBins)}
	for n := range t.matched {
		// Alternate signs put 0 Hz in the middle of the spectrum.
		t.matched[n] = dsp.Scale(t.at(float64(n)/g.rowSymbol()), float32(1-n%2*2))
	}
	g.rowFFT.Forward(t.matched)
	dsp.Normalise(t.matched)
	for k, v := range t.matched {
		t.matched[k] = dsp.Scale(dsp.Conj(v), float32(1/math.Sqrt(float64(g.rowSize))))
		t.power[k/g.cellBins] += float64(dsp.Power(t.matched[k]))
	}
	return t
}

// at returns the waveform so many symbols after its start.
func (t *template) at(symbols float64) complex64 {
	position := symbols * waveSteps
	i := int(position)
	if position < 0 || i >= len(t.wave)-1 {
		return 0
	}
	return t.wave[i] + dsp.Scale(t.wave[i+1]-t.wave[i], float32(position-float64(i)))
}

// around returns the n values of a circular spectrum that have centre in their
// middle. Only if they pass its end are they copied, to buffer.
func around[T any](buffer, spectrum []T, centre, n int) []T {
	first := (centre - n/2) & (len(spectrum) - 1)
	if first+n <= len(spectrum) {
		return spectrum[first : first+n]
	}
	return append(append(buffer[:0], spectrum[first:]...), spectrum[:first+n-len(spectrum)]...)
}
