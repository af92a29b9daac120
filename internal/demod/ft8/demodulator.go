package ft8

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

const (
	maxTones = 8
	// From leastSyncShare to mostSyncShare of the sync tones must be right, over what chance gives.
	leastSyncShare, mostSyncShare = 0.1, 0.3
	// Noise seldom has leastKeenness.
	leastKeenness = 0.02
)

// demodulator measures the tones of one candidate at a time.
type demodulator struct {
	*Protocol
	wide, fft *dsp.FFT
	// spectrum is the window's, and narrow the part about the candidate, with tone 0 near 0 Hz.
	spectrum, narrow []complex64
	// The first symbol starts at start, in samples of narrow, and tone 0 is at place, in tones from the window's 0 Hz.
	start, place float64
	// values has each symbol's correlation with each tone, and raw is the same before it is tuned finely.
	values, raw [][maxTones]complex64
	waves       [maxTones][]complex64
}

func newDemodulator(p *Protocol, windowSymbols int) *demodulator {
	d := &demodulator{
		Protocol: p, wide: dsp.NewFFT(windowSymbols * p.perSymbol), fft: dsp.NewFFT(windowSymbols * p.narrowPerSymbol),
		narrow: make([]complex64, windowSymbols*p.narrowPerSymbol),
		values: make([][maxTones]complex64, p.symbols()), raw: make([][maxTones]complex64, p.symbols()),
	}
	for tone := range d.waves {
		d.waves[tone] = make([]complex64, p.narrowPerSymbol)
	}
	return d
}

func (d *demodulator) load(window []complex64) {
	d.spectrum = append(d.spectrum[:0], window...)
	d.wide.Forward(d.spectrum)
}

// cut takes the band of a signal whose tone 0 is in a bin of the spectrogram.
func (d *demodulator) cut(bin int) {
	const marginTones, taperTones = 2, 1
	perTone := len(d.narrow) / d.narrowPerSymbol
	clear(d.narrow)
	from, to := -marginTones*perTone, (d.tones()-1+marginTones)*perTone
	for i := from; i <= to; i++ {
		gain := min(float32(min(i-from, to-i))/float32(taperTones*perTone), 1) / float32(len(d.narrow))
		d.narrow[i&(len(d.narrow)-1)] = dsp.Scale(d.spectrum[(bin*perTone/binsPerTone+i)&(len(d.spectrum)-1)], gain)
	}
	d.fft.Inverse(d.narrow)
}

func (d *demodulator) tune(offsetTones float64) {
	for tone := range d.tones() {
		for i := range d.waves[tone] {
			d.waves[tone][i] = dsp.Turn((float64(tone) + offsetTones) * float64(i) / float64(d.narrowPerSymbol))
		}
	}
}

func (d *demodulator) correlate(start, symbol, tone int) complex64 {
	return vec.DotConj(d.narrow[start+symbol*d.narrowPerSymbol:][:d.narrowPerSymbol], d.waves[tone])
}

// measure finds a candidate's time and frequency by the power of its sync tones, and fills in the values.
// It reports whether they are worth decoding.
func (d *demodulator) measure(c candidate) bool {
	const toneStep = 0.15
	d.cut(c.bin)
	rough, reach := c.step*d.narrowPerSymbol/stepsPerSymbol, d.narrowPerSymbol/stepsPerSymbol
	var start int
	var offset float64
	var best float32
	for i := -2; i <= 2; i++ {
		d.tune(toneStep * float64(i))
		for at := rough - reach; at <= rough+reach; at += reach / 2 {
			var power float32
			for array, sync := range d.syncs {
				for k, tone := range sync {
					power += dsp.Power(d.correlate(at, array*d.period()+k, int(tone)))
				}
			}
			if power >= best {
				best, start, offset = power, at, toneStep*float64(i)
			}
		}
	}
	d.start, d.place = float64(start), float64(c.bin)/binsPerTone+offset
	d.read(float64(c.bin) / binsPerTone)
	if d.keenness() < leastKeenness/4 {
		return false
	}
	d.refine(d.syncTone)
	d.read(float64(c.bin) / binsPerTone)
	// Keen tones that are seldom the sync's are another signal's, which must be subtracted first.
	keenness := d.keenness()
	wanted := min(max(leastSyncShare, keenness), mostSyncShare)
	return keenness >= leastKeenness && d.syncShare() >= 1/float64(d.tones())+wanted
}

// read correlates at the nearest sample to start, and turns the values so that one phase runs through all of them.
func (d *demodulator) read(cutPlace float64) {
	last := len(d.narrow) - d.symbols()*d.narrowPerSymbol
	start, offset := min(max(int(math.Round(d.start)), 0), last), d.place-cutPlace
	d.tune(offset)
	for k := range d.raw {
		for tone := range d.tones() {
			d.raw[k][tone] = d.correlate(start, k, tone)
		}
	}
	d.rotate(d.raw, offset, (d.start-float64(start))/float64(d.narrowPerSymbol))
}

// rotate sets the values from some of a signal that lies higher by so many tones, and later by so many symbols.
func (d *demodulator) rotate(from [][maxTones]complex64, tones, late float64) {
	for k := range from {
		for tone := range d.tones() {
			d.values[k][tone] = dsp.Mul(from[k][tone], dsp.Turn(late*float64(tone)-tones*float64(k)))
		}
	}
}

// refine moves start and place to where the known tones add up best in runs of a Costas array's length. A phase
// that runs on from symbol to symbol tells them far more finely than power does.
func (d *demodulator) refine(toneOf func(symbol int) int) {
	const toneStep, toneSteps, lateStep, lateSteps = 0.01, 12, 1.0 / 64, 10
	run := len(d.syncs[0])
	var best float32
	var bestTones, bestLate float64
	for i := -toneSteps; i <= toneSteps; i++ {
		var power [2*lateSteps + 1]float32
		var sums [maxTones]complex64
		count := 0
		for k := range d.values {
			tone := toneOf(k)
			if tone < 0 {
				continue
			}
			sums[tone] += dsp.Mul(d.values[k][tone], dsp.Turn(-toneStep*float64(i*k)))
			if count++; count%run != 0 {
				continue
			}
			for j := range power {
				var sum complex64
				for tone, v := range sums[:d.tones()] {
					sum += dsp.Mul(v, dsp.Turn(lateStep*float64((j-lateSteps)*tone)))
				}
				power[j] += dsp.Power(sum)
			}
			sums = [maxTones]complex64{}
		}
		for j, p := range power {
			if p > best {
				best, bestTones, bestLate = p, toneStep*float64(i), lateStep*float64(j-lateSteps)
			}
		}
	}
	d.place, d.start = d.place+bestTones, d.start+bestLate*float64(d.narrowPerSymbol)
}

// syncShare returns that of the sync symbols whose own tone is their strongest.
func (d *demodulator) syncShare() float64 {
	var right, all float64
	for k, values := range d.values {
		own := d.syncTone(k)
		if own < 0 {
			continue
		}
		strongest := 0
		for tone, v := range values {
			if dsp.Power(v) > dsp.Power(values[strongest]) {
				strongest = tone
			}
		}
		if all++; strongest == own {
			right++
		}
	}
	return right / all
}

// keenness returns by how much the strongest tone's share of a data symbol's power exceeds what it has in noise.
func (d *demodulator) keenness() float64 {
	symbols := codeBits / d.bitsPerSymbol()
	var excess float64
	for n := range symbols {
		var strongest, all float32
		for _, v := range d.values[d.dataSymbol(n)] {
			strongest, all = max(strongest, dsp.Power(v)), all+dsp.Power(v)
		}
		excess += float64(strongest/(all+1e-30)) / float64(symbols)
	}
	for tone := range d.tones() {
		excess -= 1 / float64((tone+1)*d.tones())
	}
	return excess
}
