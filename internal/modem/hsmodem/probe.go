package hsmodem

import (
	"math"
	"slices"
)

const (
	// probeOverlap is more symbols than the longest sync word has.
	probeOverlap = 32
	// maxTracks bounds the signals that are followed, and the guesses at them.
	maxTracks = 8
	// blindStrength is a sighting that noise never gives, and so is worth equalising.
	blindStrength = 2.5 * minStrength
)

// probed is a look in which a signal's sync word has been sought.
type probed struct {
	look int64
	sighting
}

// search takes a look, and seeks the sync word of each new signal in the last few.
func (r *Receiver) search() {
	sightings := r.locator.look(&r.input)
	first := max(r.locator.looks-looksKept, 0)
	r.probes = slices.DeleteFunc(r.probes, func(p probed) bool { return p.look < first })
	for _, s := range sightings {
		if slices.ContainsFunc(r.tracks, func(t *track) bool {
			return t.healthy && t.mode.SymbolRateHz == s.symbolRateHz && t.overlaps(s.centreHz, s.symbolRateHz)
		}) {
			continue
		}
		for look := first; look < r.locator.looks && !r.effort.Empty(); look++ {
			if !slices.ContainsFunc(r.probes, func(p probed) bool {
				return p.look == look && p.symbolRateHz == s.symbolRateHz &&
					math.Abs(p.centreHz-s.centreHz) < edgeHalfWidth*s.symbolRateHz
			}) {
				r.probes = append(r.probes, probed{look, s})
				r.probe(s, look)
			}
		}
	}
}

// probe starts a track for each likely sync word in one look. The capture ends short of the
// look, so that it needs no later input.
func (r *Receiver) probe(s sighting, look int64) {
	d, symbolSamples := &r.demodulator, r.config.SampleRateHz/s.symbolRateHz
	symbols := int(float64(r.locator.lookSamples())/symbolSamples) + probeOverlap
	from := float64((look+1)*r.locator.lookSamples()-int64(d.lowPass(s.symbolRateHz).Reach())-2) -
		float64(symbols+padSymbols)*symbolSamples
	d.take(s.symbolRateHz, s.centreHz, from, symbols)
	r.effort.Spend(symbols)
	d.equaliser = equaliser{}
	if r.findSync(s, from) || s.strength < blindStrength {
		return
	}
	r.effort.Spend(2 * symbols)
	d.trainBlindly()
	r.findSync(s, from)
}

// findSync tries each constellation of the symbol rate on the capture, and reports whether one fits.
func (r *Receiver) findSync(s sighting, from float64) (fits bool) {
	d := &r.demodulator
	for _, mode := range r.modes {
		if mode.SymbolRateHz != s.symbolRateHz || !d.lock(mode.alphabet, false) {
			continue
		}
		if d.distorted() {
			d.train(2, 1)
		}
		for _, match := range r.sync.find(&d.decisions, mode.alphabet, len(d.symbols)-probeOverlap+2, 2) {
			if match.evidence > syncThreshold {
				r.start(&track{
					mode: mode, centreHz: s.centreHz + d.offsetCycles()*s.symbolRateHz, equaliser: d.equaliser,
					start: from + (d.lateSymbols+float64(match.symbol)*(1+d.stretch))*r.symbolSamples(mode),
				})
			}
		}
		return true
	}
	return false
}

// start adds a track, unless its frames are already followed or there are too many.
func (r *Receiver) start(t *track) {
	known := slices.ContainsFunc(r.tracks, func(old *track) bool {
		apart := math.Remainder(old.start-t.start, r.frameSamples(t.mode)) / r.symbolSamples(t.mode)
		return old.mode == t.mode && math.Abs(apart) < slipSymbols-1 &&
			math.Abs(old.centreHz-t.centreHz) < t.mode.SymbolRateHz/float64(4*t.mode.turns)
	})
	if !known && len(r.tracks) < maxTracks && !r.reported(t) {
		t.first, r.tracks = t.start, append(r.tracks, t)
	}
}
