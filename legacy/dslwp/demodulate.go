package dslwp

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// maxBreaks bounds the search among signs, which doubles with each.
	maxBreaks = 3
	// maxEsN0 bounds the trust in one symbol, as a strong signal's errors are not the noise's.
	maxEsN0 = 2.0
	// leastEbN0, -1.5 dB, is far below what the code can mend.
	leastEbN0 = 0.7
	// leastLineSNR is about what a survey finds in noise, and half that of the
	// weakest frames that decode.
	leastLineSNR = 3.0
	// leastShare of a frame must arrive. A longer gap takes bits together with the
	// parity of both encoders, at either rate.
	leastShare = 0.9
)

// demodulated is a frame's symbols, from its marker on, with the carrier taken out.
type demodulated struct {
	*waveform
	survey  survey
	carrier *carrier
	// agileHz, unless nil, is what an agileModel took out beforehand, by symbol.
	agileHz []float64
	symbols []complex64
	// signal and noise are mean powers in the symbols' real parts.
	signal, noise float64
}

// decoded is a frame, and the signal that carried it.
type decoded struct {
	*demodulated
	data  []byte
	cn0dB float64
	// wholeSymbols is how many were sent before the codeword ended or was cut short.
	wholeSymbols int
	// points are OQPSK symbols, at unit signal power.
	points []complex64
}

// decodeBaseband takes a frame's samples, with padSymbols on each side, at about
// 0 Hz. It returns nil if they give no frame.
func (w *waveform) decodeBaseband(baseband []complex64, decoder *codewordDecoder) *decoded {
	dsp.Normalise(baseband)
	s := w.survey(baseband)
	if s.lineSNR < leastLineSNR {
		return nil
	}
	symbols := w.matchedSymbols(baseband, s)
	for _, t := range carrierModels {
		if found := w.demodulate(slices.Clone(symbols), s, t).decode(decoder); found != nil {
			return found
		}
	}
	if s.lineSNR < leastAgileLineSNR {
		return nil
	}
	for _, m := range agileModels {
		steadied := slices.Clone(symbols)
		agileHz := m.steady(steadied, w.cellSymbols())
		d := w.demodulate(steadied, s, carrierModels[0])
		d.agileHz = agileHz
		if found := d.decode(decoder); found != nil {
			return found
		}
	}
	return nil
}

func (w *waveform) demodulate(symbols []complex64, s survey, t carrierModel) *demodulated {
	d := &demodulated{waveform: w, survey: s, symbols: symbols}
	d.carrier = followCarrier(symbols, w.cellSymbols(), s.lineSNR, t)
	d.carrier.remove(d.symbols)

	var total float64
	for _, z := range d.symbols {
		total += float64(real(z)*real(z)) / float64(len(d.symbols))
	}
	d.signal = dsp.Mean(d.carrier.levels) / float64(d.blockSymbols()) / squareGain
	d.noise = max(total-d.signal, d.signal/(2*maxEsN0))
	return d
}

// offsetHz is the carrier's frequency at a symbol, which may lie outside the frame.
func (d *demodulated) offsetHz(symbol int) float64 {
	nearest := min(max(symbol, 0), len(d.symbols)-1)
	hz := d.survey.offsetHz + d.survey.driftHzPerS*float64(symbol)/d.baud + d.carrier.offsetHz(nearest/d.blockSymbols())
	if d.agileHz != nil {
		hz += d.agileHz[nearest]
	}
	return hz
}

// decode tries each reading of the symbols, the likeliest first, until one gives a
// frame. It returns nil if none does.
func (d *demodulated) decode(decoder *codewordDecoder) *decoded {
	if d.signal/(2*d.noise)*d.symbolsPerBit() <= leastEbN0 || d.signal == 0 {
		return nil
	}
	breaks := d.carrier.breaks()
	if math.Abs(d.markerLevel()) < math.Sqrt(d.signal)/2 {
		breaks = slices.Compact(slices.Insert(breaks, 0, 0)) // The first sign is ambiguous too.
	}
	breaks = breaks[:min(len(breaks), maxBreaks)]
	steady, fading := d.weights(false), d.weights(true)
	cut := slices.Clone(fading)
	clear(cut[d.likeliestCut():])
	llrs := make([]float32, len(d.symbols))
	for _, weights := range [][]float32{steady, fading, cut} {
		for flips := range 1 << len(breaks) {
			soft := d.signed(breaks, flips)
			for k := range llrs {
				llrs[k] = weights[k] * soft[k]
			}
			if data, sent := decoder.decode(llrs[len(d.marker.Bits):]); data != nil {
				return d.describe(data, soft[len(d.marker.Bits):], sent)
			}
		}
	}
	return nil
}

// weights returns what turns each symbol into a log-likelihood ratio. A step's
// time is known only to a block, so the symbols around it are erased.
func (d *demodulated) weights(fading bool) []float32 {
	size := d.blockSymbols()
	weights := make([]float32, len(d.symbols))
	for k := range weights {
		signal := d.signal
		if fading {
			signal = d.carrier.levels[k/size] / float64(size) / squareGain
		}
		weights[k] = float32(2 * math.Sqrt(signal) / d.noise)
	}
	for n, knot := range d.carrier.knots {
		if knot.stepped {
			clear(weights[n*size-size/2 : min(n*size+size/2, len(weights))])
		}
	}
	return weights
}

// markerLevel is the marker's amplitude, which is negative if it is upside down.
func (d *demodulated) markerLevel() (level float64) {
	for k, bit := range d.marker.Bits {
		level += float64(sign(bit)*real(d.symbols[k])) / float64(len(d.marker.Bits))
	}
	return level
}

// signed returns the real parts with the marker's sign, which changes at each break
// whose bit is set in flips.
func (d *demodulated) signed(breaks []int, flips int) []float32 {
	polarity := float32(math.Copysign(1, d.markerLevel()))
	soft := make([]float32, len(d.symbols))
	for k, z := range d.symbols {
		if len(breaks) > 0 && k == breaks[0]*d.blockSymbols() {
			polarity *= -sign(byte(flips & 1))
			breaks, flips = breaks[1:], flips>>1
		}
		soft[k] = polarity * real(z)
	}
	return soft
}

// likeliestCut returns the symbol, near the end, at which another marker seems
// most to begin. Its end may lie beyond the frame's.
func (d *demodulated) likeliestCut() (cut int) {
	const leastOverlap = 8
	var best float32
	for start := int(leastShare * float64(len(d.symbols))); start <= len(d.symbols)-leastOverlap; start++ {
		overlap := d.symbols[start:min(start+len(d.marker.Bits), len(d.symbols))]
		var sums [2]complex64
		for k, z := range overlap {
			sums[k%2] += dsp.Scale(z, sign(d.marker.Bits[k]))
		}
		// After an odd number of symbols I and Q change places, which inverts every other bit.
		match := dsp.Power(sums[0]-dsp.Scale(sums[1], sign(byte(start%2)))) / float32(len(overlap))
		if match >= best {
			best, cut = match, start
		}
	}
	return cut
}

// describe measures the signal against the symbols that were sent.
func (d *demodulated) describe(data []byte, soft, sent []float32) *decoded {
	// The codeword ends where the symbols cease to agree with it.
	var run, best float64
	whole, amplitude := len(soft), math.Sqrt(d.signal)
	for k := range soft {
		run += float64(soft[k]*sent[k]) - amplitude/2
		if run > best {
			best, whole = run, k+1
		}
	}
	signal, noise := blockPowers(soft[:whole], sent, d.blockSymbols())
	const shownPoints = 512
	found := &decoded{
		demodulated: d, data: data, cn0dB: dsp.DB(signal / (2 * noise) * d.baud),
		wholeSymbols: len(d.marker.Bits) + whole,
	}
	for k := max(whole&^1-2*shownPoints, 0); k+1 < whole; k += 2 {
		found.points = append(found.points, dsp.Scale(complex(soft[k+1], soft[k]), float32(1/math.Sqrt(2*signal))))
	}
	return found
}

// blockPowers parts known symbols into signal and noise, both above zero. It works
// a block at a time, so that fading does not pass for noise.
func blockPowers(soft, sent []float32, size int) (signal, noise float64) {
	var total, explained, freedom float64
	for first := 0; first < len(soft); first += size {
		block, sum := soft[first:min(first+size, len(soft))], 0.0
		for k, y := range block {
			sum, total = sum+float64(y*sent[first+k]), total+float64(y*y)
		}
		explained, freedom = explained+sum*sum/float64(len(block)), freedom+float64(len(block)-1)
	}
	const least = 1e-9
	noise = max((total-explained)/max(freedom, 1), least)
	return max(total/float64(len(soft))-noise, least), noise
}
