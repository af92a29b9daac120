package kgstv

import (
	"math"
	"slices"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
)

// Phase and timing are measured once in each chunk of symbols. The first chunk starts a little way into the sync, so
// that the header and the data each start one.
const (
	chunkSymbols = 12
	firstSymbol  = syncBits % chunkSymbols
	// chunkRadiansPerHz is how far a frequency turns the phase in one chunk.
	chunkRadiansPerHz = 2 * math.Pi * chunkSymbols / SymbolRateHz
)

const (
	// The channel filter passes the signal's main lobe, and noiseShare of the noise that a symbol's correlation
	// would collect without it.
	channelPassHz, channelStopHz = 800, 1200
	noiseShare                   = 0.87
	// leadSymbols of baseband come before the sighting.
	leadSymbols = 4
	// maxClockError is how far the sender's clock may be off.
	maxClockError = 0.01
	// maxTrackedEsN0 keeps the trackers from following the ripple that filters leave on a strong signal.
	maxTrackedEsN0 = 100
)

func channelKernel(rateHz float64) dsp.Kernel {
	return dsp.LowPass(rateHz, channelPassHz, channelStopHz)
}

var retimer = sync.OnceValue(func() *dsp.Interpolator {
	return dsp.NewInterpolator(dsp.LowPass(basebandRateHz, channelStopHz, basebandRateHz-channelStopHz))
})

// toneShapes are the levels at the middle of each sample of a symbol, scaled to give a mean.
var toneShapes = func() (shapes [levels][samplesPerSymbol]complex64) {
	for level := range shapes {
		for i := range samplesPerSymbol {
			symbols := (float64(i) + 0.5) / samplesPerSymbol
			shapes[level][i] = dsp.Phasor(turnRadians(uint8(level))*symbols) / samplesPerSymbol
		}
	}
	return shapes
}()

// turnRadians is how far a level turns the phase in a symbol, about the signal's centre.
func turnRadians(level uint8) float64 { return (2*float64(level) - topLevel) * math.Pi / sixths }

// place is a belief about a chunk's middle: the carrier's phase in radians, and the symbols' delay in symbols.
type place struct{ phase, delay trend }

type chunk struct {
	// used is where its tones were taken, and belief follows from its readings and all earlier ones.
	used, belief place
	phase, delay reading
}

// burst is one frame's signal, and what is known of it.
type burst struct {
	sighting
	// baseband starts leadSymbols before the sighting.
	baseband []complex64
	// heard has one symbol more than path, which is the likeliest so far.
	heard  []tones
	path   []symbol
	chunks []chunk
	prior  place
	// amplitude is the mean of the correlations along the path, and esN0 follows from their spread.
	amplitude, esN0 float64
}

// basebandSamples is how many a frame of so many symbols needs.
func basebandSamples(symbols int) int {
	return samplesPerSymbol * (symbols + 2*leadSymbols + chunkSymbols + int(maxClockError*float64(symbols)))
}

func chunkOf(symbol int) int { return (symbol - firstSymbol) / chunkSymbols }

// span returns the symbols of a chunk, as far as they lie before an end.
func span(c, end int) (from, to int) {
	from = firstSymbol + c*chunkSymbols
	return min(from, end), min(from+chunkSymbols, end)
}

// extend makes room for a path of so many symbols.
func (b *burst) extend(symbols int) {
	b.path = append(b.path, make([]symbol, symbols-len(b.path))...)
	b.heard = append(b.heard, make([]tones, symbols+1-len(b.heard))...)
	b.chunks = append(b.chunks, make([]chunk, chunkOf(symbols)+1-len(b.chunks))...)
}

// listen takes a chunk's tones at a place.
func (b *burst) listen(c int, at place) {
	b.chunks[c].used = at
	from, to := span(c, len(b.heard))
	var samples [chunkSymbols * samplesPerSymbol]complex64
	start, reach := samplesPerSymbol*(float64(leadSymbols+from)+at.delay.value)+0.5, retimer().Reach()
	if start >= float64(reach) && start < float64(len(b.baseband)-len(samples)-reach) {
		retimer().Read(samples[:], b.baseband, start, 1)
	}
	// The lowest tone loses a quarter turn in each symbol.
	step := at.phase.slope / chunkSymbols
	carrier := dsp.Phasor(at.phase.value - step*(chunkSymbols-1)/2 - float64(from%4)*math.Pi/2)
	turn := dsp.Phasor(step - math.Pi/2)
	for k := from; k < to; k++ {
		for level := range levels {
			var sum complex64
			for i, shape := range toneShapes[level] {
				sum += dsp.MulConj(samples[(k-from)*samplesPerSymbol+i], shape)
			}
			b.heard[k][level] = dsp.MulConj(sum, carrier)
		}
		carrier = dsp.Mul(carrier, turn)
	}
}

func (b *burst) along(k int) complex64 { return b.heard[k].along(b.path[k]) }

// misfit returns the sum of some symbols' correlations, and by how many symbols they come late. A delay shows as a
// phase error in proportion to each symbol's frequency; leverage is the energy of those frequencies.
func (b *burst) misfit(from, to int) (sum complex64, delay, leverage float64) {
	var turns, moment float64
	for k := from; k < to; k++ {
		z, turn := b.along(k), turnRadians(b.path[k].level)
		sum, turns, leverage, moment = sum+z, turns+turn, leverage+turn*turn, moment+turn*float64(imag(z))
	}
	n := float64(to - from)
	leverage -= turns * turns / n
	if leverage < 0.1 {
		return sum, 0, 0
	}
	size := max(b.amplitude, float64(dsp.Magnitude(sum))/n)
	return sum, (turns*float64(imag(sum))/n - moment) / (leverage * size), leverage
}

// read measures a chunk against the path.
func (b *burst) read(c int) {
	from, to := span(c, len(b.path))
	ch := &b.chunks[c]
	if ch.phase, ch.delay = (reading{}), (reading{}); from == to {
		return
	}
	sum, delay, leverage := b.misfit(from, to)
	n, weight := float64(to-from), 2*min(b.esN0, maxTrackedEsN0)
	ch.phase = reading{ch.used.phase.value + float64(imag(sum))/max(n*b.amplitude, float64(dsp.Magnitude(sum))), n * weight}
	ch.delay = reading{ch.used.delay.value + delay, leverage * weight}
}

// delayWander allows for a sound card's jitter, and its drift with temperature.
var delayWander = wander{2e-5, 1e-10}

// expect returns the belief about a chunk that follows from the earlier ones.
func (b *burst) expect(c int, w wander) place {
	if c == 0 {
		return b.prior
	}
	last := &b.chunks[c-1].belief
	return place{last.phase.next(w), last.delay.next(delayWander)}
}

// track reads some chunks, and brings their beliefs up to date.
func (b *burst) track(from, to int, w wander) {
	for c := from; c < to; c++ {
		b.read(c)
		at, ch := b.expect(c, w), &b.chunks[c]
		ch.belief = place{at.phase.given(ch.phase), at.delay.given(ch.delay)}
	}
}

// smooth takes all the tones again, at the places that the whole path gives.
func (b *burst) smooth(w wander) {
	b.track(0, len(b.chunks), w)
	last := len(b.chunks) - 1
	at := b.chunks[last].belief
	b.listen(last, at)
	for c := last - 1; c >= 0; c-- {
		belief := b.chunks[c].belief
		at = place{belief.phase.hindsight(at.phase, w), belief.delay.hindsight(at.delay, delayWander)}
		b.listen(c, at)
	}
}

// gauge measures the signal and the noise along the path, up to a symbol. It uses the part in phase alone, which
// errors of phase and timing hardly touch.
func (b *burst) gauge(end int) {
	var sum, squares float64
	for k := firstSymbol; k < end; k++ {
		x := float64(real(b.along(k)))
		sum, squares = sum+x, squares+x*x
	}
	n := float64(end - firstSymbol)
	b.amplitude, b.esN0 = sum/n, 0
	if power := b.amplitude * b.amplitude; b.amplitude > 0 {
		b.esN0 = noiseShare * power / (2 * max((squares-n*power)/(n-3), power*1e-6))
	}
}

// acquire finds the frequency, phase and timing of the known symbols, given a belief about the sender's clock. A wrong
// bit in the sync turns all that follows by half a turn, so the sync is also tried as it sounds.
func (b *burst) acquire(clock trend) {
	const maxWrongBits = 3
	b.extend(knownSymbols)
	// These spreads are wide, since the known symbols are read again by the tracker.
	start := place{
		trend{valueVar: 1, slopeVar: squared(4 * chunkRadiansPerHz)},
		trend{slope: clock.slope, valueVar: 0.1, slopeVar: clock.slopeVar},
	}
	b.prior = start
	b.listenAtPrior()
	sounded, wrong := slices.Clone(knownLevels), 0
	for k := firstSymbol; k < syncBits; k++ {
		if other := topLevel - sounded[k]; dsp.Power(b.heard[k][other]) > dsp.Power(b.heard[k][sounded[k]]) {
			sounded[k], wrong = other, wrong+1
		}
	}
	if b.fit(knownLevels, start); wrong == 0 || wrong > maxWrongBits {
		return
	}
	knownEsN0 := b.esN0
	if b.fit(sounded, start); b.esN0 < knownEsN0 {
		b.fit(knownLevels, start)
	}
}

// fit moves the prior from a start to where it suits the first symbols, if they have some levels.
func (b *burst) fit(first []byte, start place) {
	b.prior, b.amplitude = start, 0
	var phase uint8
	for k, level := range first {
		b.path[k] = symbol{level, phase}
		phase = b.path[k].endPhase()
	}
	for range 2 {
		b.listenAtPrior()
		phase, slope := b.strongestTurn()
		b.prior.phase.value += phase
		b.prior.phase.slope += slope
		b.listenAtPrior()
		_, delay, _ := b.misfit(firstSymbol, knownSymbols)
		b.prior.delay.value += max(-0.5, min(delay, 0.5))
	}
	b.listenAtPrior()
	b.gauge(knownSymbols)
}

func (b *burst) listenAtPrior() {
	for c, at := 0, b.prior; c < len(b.chunks); c++ {
		b.listen(c, at)
		at = place{at.phase.next(wander{}), at.delay.next(wander{})}
	}
}

// strongestTurn returns the phase at the first chunk, and its slope, that fit the known symbols best.
func (b *burst) strongestTurn() (phase, slope float64) {
	const reachHz = 12
	var sums [(knownSymbols-firstSymbol)/chunkSymbols + 1]complex64
	for k := firstSymbol; k < knownSymbols; k++ {
		sums[chunkOf(k)] += b.along(k)
	}
	var best complex64
	for hz := -reachHz; hz <= reachHz; hz++ {
		var total complex64
		turn := dsp.Phasor(float64(hz) * chunkRadiansPerHz)
		for c := len(sums) - 1; c >= 0; c-- {
			total = dsp.MulConj(total, turn) + sums[c]
		}
		if dsp.Power(total) > dsp.Power(best) {
			best, slope = total, float64(hz)*chunkRadiansPerHz
		}
	}
	return dsp.Angle(best), slope
}
