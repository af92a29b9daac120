package kgstv

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/fec"
)

// carrierWanders are the models of a carrier, from a locked oscillator's to that of a free LNB in the wind. Their
// linewidths are 0.002, 0.02, 0.2 and 1.3 Hz, and in a second their frequencies stray by 0.3, 1, 4 and 16 Hz.
var carrierWanders = [...]wander{{1e-4, 4e-6}, {1.5e-3, 6e-5}, {1.2e-2, 8e-4}, {8e-2, 1e-2}}

const (
	// So many paths are tried against the CRC of a header, and of data.
	headerPaths, dataPaths = 16, 32
	// unsettledChunks is how far back the best path may still change.
	unsettledChunks = 5
	// The known symbols must show leastSyncEsN0, and then the whole header leastHeaderEsN0. The best path through
	// noise shows about 0.25, and few headers decode under 0.6.
	leastSyncEsN0, leastHeaderEsN0 = 0.28, 0.45
	// hopelessShare of a form's sureEsN0 is not worth a second attempt.
	hopelessShare = 0.25
	// evidenceKept is how much of what earlier frames said of the carrier still counts after each frame.
	evidenceKept = 0.8
)

// decoder reads bursts, and learns from them how steady the carrier is.
type decoder struct {
	trellis trellis
	path    []edge
	bits    []byte
	// evidence is the log-likelihood of each of carrierWanders, and model is the likeliest.
	evidence [len(carrierWanders)]float64
	model    int
}

// part is a header or data: so many bits and their CRC, from a symbol to the end of a burst's path.
type part struct {
	*burst
	form               Form
	start, bits, paths int
}

// header reads the header of a burst that has been acquired.
func (d *decoder) header(b *burst) (f Frame, repaired, ok bool) {
	if !(b.esN0 >= leastSyncEsN0) {
		return f, false, false
	}
	b.extend(dataStart)
	if repaired, ok = d.decode(part{b, headerForm, syncBits, headerBits, headerPaths}); !ok {
		return f, false, false
	}
	b.smooth(carrierWanders[d.model])
	b.gauge(dataStart)
	f, err := Parse(append(fec.Pack(d.bits[:headerBits]), make([]byte, (MaxBits+7)/8)...))
	f.Data = nil
	return f, repaired, err == nil && f.Command <= Call && b.esN0 >= leastHeaderEsN0
}

// data reads the data that a header has announced.
func (d *decoder) data(b *burst, f Frame) (data []byte, repaired, ok bool) {
	b.extend(f.Symbols())
	if repaired, ok = d.decode(part{b, f.Form, dataStart, f.Bits, dataPaths}); ok {
		data = fec.Pack(d.bits[:f.Bits])
	}
	return data, repaired, ok
}

// decode leaves a part's bits in d.bits, and its symbols in the burst's path. If the carrier's usual model fails, it
// tries one that is quite unlike it.
func (d *decoder) decode(p part) (repaired, ok bool) {
	t := &d.trellis
	d.use(p, p.form)
	sure := p.esN0 >= t.sureEsN0
	for _, model := range [...]int{d.model, (d.model + 2) % len(carrierWanders)} {
		if d.follow(p, carrierWanders[model]); sure && d.holds(p, d.path) {
			return false, true
		}
		p.smooth(carrierWanders[model])
		if path, rank := d.list(p); path != nil {
			t.spell(p.path[p.start:], path, 0)
			return rank > 0, true
		}
		if p.esN0 < hopelessShare*t.sureEsN0 {
			break
		}
	}
	if !sure || !p.form.Coded {
		return false, false
	}
	// The joint trellis cannot follow a phase that slips, as it does where samples were lost or a wrong bit was sent.
	// So the carrier is followed without the code, and the code is then read without the phase.
	d.use(p, Form{FourLevel: p.form.FourLevel})
	d.follow(p, carrierWanders[d.model])
	p.smooth(carrierWanders[d.model])
	d.use(p, p.form)
	t.loose = true
	path, _ := d.list(p)
	return true, path != nil
}

// use sets the trellis up to read a part as if it had some form.
func (d *decoder) use(p part, form Form) {
	t := &d.trellis
	t.shape, t.zeros, t.loose = shapes[form], 0, false
	if form.Coded && p.start == syncBits {
		t.zeros = zeroBits
	}
	// A strong signal fails by clicks and the like, which are far likelier than its noise would have them.
	t.gain, t.amplitude = float32(2*min(p.esN0, t.sureEsN0)/p.amplitude), float32(p.amplitude)
	d.path = dsp.Resize(d.path, (len(p.path)-p.start)/t.symbols)
}

// list returns the likeliest path that the CRC allows, if there is one.
func (d *decoder) list(p part) (path []edge, rank int) {
	t := &d.trellis
	t.start(p.path[p.start-1].endPhase())
	t.advance(p.heard[p.start:len(p.path)])
	t.finish(&p.heard[len(p.path)])
	for rank, path := range t.likeliest(p.paths) {
		if d.holds(p, path) {
			return path, rank
		}
	}
	return nil, 0
}

func (d *decoder) holds(p part, path []edge) bool {
	d.bits = d.trellis.appendBits(d.bits[:0], path)
	return crc(d.bits[:p.bits+crcBits]) == 0
}

// follow runs the trellis and the trackers together. Each chunk is taken where the best path so far foretells it.
func (d *decoder) follow(p part, w wander) {
	t, first := &d.trellis, chunkOf(p.start)
	p.track(0, first, w)
	t.start(p.path[p.start-1].endPhase())
	for c := first; c < len(p.chunks); c++ {
		p.listen(c, p.expect(c, w))
		from, to := span(c, len(p.path))
		t.advance(p.heard[from:to])
		unsettled := max(first, c+1-unsettledChunks)
		if c == len(p.chunks)-1 {
			t.finish(&p.heard[to])
			unsettled = first
		}
		step := (unsettled - first) * chunkSymbols / t.symbols
		end, _ := t.bestEnd()
		t.trace(d.path, step, len(t.steps), end)
		t.spell(p.path[p.start:], d.path[:len(t.steps)], step)
		p.track(unsettled, c+1, w)
	}
}

// learn weighs the carrier's models by some chunks whose path is certain.
func (d *decoder) learn(b *burst, chunks int) {
	for model, w := range carrierWanders {
		d.evidence[model] *= evidenceKept
		belief := b.prior.phase
		for _, c := range b.chunks[:chunks] {
			d.evidence[model] += belief.logLikelihood(c.phase)
			belief = belief.given(c.phase).next(w)
		}
		if math.IsNaN(d.evidence[model]) {
			d.evidence[model] = 0
		}
	}
	d.model = slices.Index(d.evidence[:], slices.Max(d.evidence[:]))
}
