package ft8

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

// ratioSpread is the standard deviation to which ratios are scaled where their true size is not known.
const ratioSpread = 2.83

// blockRatios detects a few symbols together, by the phase that runs on between them (M. Simon and D. Divsalar,
// "Maximum-likelihood block detection of noncoherent continuous phase modulation", 1993). If levelled is set, no
// block counts for more than another, which is safer beside another signal.
func (d *demodulator) blockRatios(block int, levelled bool) []float32 {
	width := d.bitsPerSymbol()
	ratios := make([]float32, 0, codeBits)
	sums, next := make([]complex64, 0, 1<<(width*block)), make([]complex64, 0, 1<<(width*block))
	for n := 0; n < codeBits/width; {
		symbols := min(block, dataRun-n%dataRun)
		sums = append(sums[:0], 0)
		for range symbols {
			values := &d.values[d.dataSymbol(n)]
			next = next[:0]
			for _, sum := range sums {
				for _, tone := range d.toneOf {
					next = append(next, sum+values[tone])
				}
			}
			sums, next, n = next, sums, n+1
		}
		var best [3 * 3][2]float32
		for value, sum := range sums {
			power := dsp.Power(sum)
			for bit := range symbols * width {
				if side := &best[bit][value>>bit&1]; power > *side {
					*side = power
				}
			}
		}
		for _, pair := range slices.Backward(best[:symbols*width]) {
			zero, one := math.Sqrt(float64(pair[0])), math.Sqrt(float64(pair[1]))
			if levelled {
				zero, one = zero/(max(zero, one)+1e-20), one/(max(zero, one)+1e-20)
			}
			ratios = append(ratios, float32(zero-one))
		}
	}
	var power float32
	for _, r := range ratios {
		power += r * r / codeBits
	}
	gain := float32(ratioSpread / math.Sqrt(float64(power)+1e-30))
	for i := range ratios {
		ratios[i] *= gain
	}
	return ratios
}

// tracker detects coherently. It holds each symbol against the carrier that the symbols around it show, and learns
// that and the tones in turn (A. Dempster, N. Laird and D. Rubin's expectation-maximisation, 1977). It is an
// ldpc.Demapper, so that what the code learns of the bits improves the carrier too.
type tracker struct {
	*Protocol
	values [][maxTones]complex64
	// gain turns a value along the carrier into a log-likelihood.
	gain float32
	// keep is how much of the carrier lasts from one symbol to the next.
	keep float32
	// residues are each symbol's expected value on its own tone, and references the sum of those around it.
	residues, references []complex64
}

// newTracker returns one whose carrier lasts for about so many symbols. It sets out from the steady carrier that
// fits the whole signal best.
func (d *demodulator) newTracker(memorySymbols float32) *tracker {
	t := &tracker{
		Protocol: d.Protocol, values: d.values, keep: 1 - 1/memorySymbols,
		residues: make([]complex64, len(d.values)), references: make([]complex64, len(d.values)),
	}
	var on, off, count float64
	for k, values := range d.values {
		if own := d.syncTone(k); own >= 0 {
			count++
			on += float64(dsp.Power(values[own]))
			for _, v := range values {
				off += float64(dsp.Power(v))
			}
		}
	}
	noise := (off-on)/count/float64(d.tones()-1) + 1e-30
	t.gain = float32(2 * math.Sqrt(max(on/count-noise, noise)) / noise)
	t.guess()
	d.steady(t.residues)
	t.guess()
	return t
}

// guess sets the residues by the size of the values alone.
func (t *tracker) guess() {
	for k := range t.values {
		var logs [maxTones]float32
		for tone, v := range t.values[k][:t.tones()] {
			logs[tone] = t.gain * dsp.Magnitude(v)
		}
		t.expect(k, &logs)
	}
}

// expect sets a symbol's residue from the log-likelihood of each tone.
func (t *tracker) expect(k int, logs *[maxTones]float32) {
	if own := t.syncTone(k); own >= 0 {
		t.residues[k] = t.values[k][own]
		return
	}
	var sum complex64
	var total float32
	most := slices.Max(logs[:t.tones()])
	for tone, log := range logs[:t.tones()] {
		weight := negligibleExp(log - most)
		sum, total = sum+dsp.Scale(t.values[k][tone], weight), total+weight
	}
	t.residues[k] = dsp.Scale(sum, 1/total)
}

// negligibleExp is the exponential of what is not positive, and 0 where that hardly counts.
func negligibleExp(x float32) float32 {
	const squarings = 4
	y := max(1+x/(1<<squarings), 0)
	for range squarings {
		y *= y
	}
	return y
}

// steady turns the values to the frequency at which some residues add up best over the whole signal.
func (d *demodulator) steady(residues []complex64) {
	const toneStep, toneSteps = 0.002, 25
	var best float32
	var tones float64
	for i := -toneSteps; i <= toneSteps; i++ {
		var sum complex64
		for k, v := range residues {
			sum += dsp.Mul(v, dsp.Turn(-toneStep*float64(i*k)))
		}
		if dsp.Power(sum) > best {
			best, tones = dsp.Power(sum), toneStep*float64(i)
		}
	}
	d.rotate(d.values, tones, 0)
	d.place += tones
}

// Demap implements ldpc.Demapper.
func (t *tracker) Demap(ratios, priors []float32) {
	const firstRounds = 3
	rounds := 1
	if priors == nil {
		rounds, priors = firstRounds, make([]float32, codeBits)
	}
	width := t.bitsPerSymbol()
	for range rounds {
		clear(t.references)
		var ahead, behind complex64
		for i, j := 0, len(t.residues)-1; j >= 0; i, j = i+1, j-1 {
			t.references[i] += ahead
			t.references[j] += behind
			ahead, behind = dsp.Scale(ahead+t.residues[i], t.keep), dsp.Scale(behind+t.residues[j], t.keep)
		}
		for n := range codeBits / width {
			t.demapSymbol(t.dataSymbol(n), ratios[n*width:][:width], priors[n*width:][:width])
		}
	}
}

func (t *tracker) demapSymbol(k int, ratios, priors []float32) {
	var logs [maxTones]float32
	for value, tone := range t.toneOf {
		logs[tone] = t.gain * dsp.Magnitude(t.references[k]+t.values[k][tone])
		for i, prior := range priors {
			logs[tone] -= prior * float32(value>>(len(priors)-1-i)&1)
		}
	}
	t.expect(k, &logs)
	for i, prior := range priors {
		best := [2]float32{-math.MaxFloat32, -math.MaxFloat32}
		for value, tone := range t.toneOf {
			if side := &best[value>>(len(priors)-1-i)&1]; logs[tone] > *side {
				*side = logs[tone]
			}
		}
		ratios[i] = best[0] - best[1] - prior
	}
}
