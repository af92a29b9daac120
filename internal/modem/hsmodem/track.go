package hsmodem

import "slices"

const (
	// slipSymbols is how far from its predicted place a frame is still found.
	slipSymbols = 4
	// A track's score is the evidence of its sync words, each less a threshold that chance seldom
	// reaches. Missed frames lower it: three of them take the highest score to nothing.
	syncThreshold, missCost, maxScore = 6, 11, 30
	// confirmedScore takes two good sync words. From there, frames that fail are reported.
	confirmedScore = 14
)

// track predicts the next frame of one signal.
type track struct {
	mode *Mode
	// start is the input position of the frame's first symbol.
	start, centreHz float64
	first           float64 // the start of the first frame that it read
	mirrored        bool
	equaliser       equaliser
	clockError      float64
	score           float32
	// decoded counts its frames that did, and healthy is set if the last was one.
	decoded int
	healthy bool
}

func (t *track) overlaps(centreHz, symbolRateHz float64) bool {
	return overlaps(t.centreHz, t.mode.SymbolRateHz, centreHz, symbolRateHz)
}

func (r *Receiver) symbolSamples(m *Mode) float64 { return r.config.SampleRateHz / m.SymbolRateHz }

func (r *Receiver) frameSamples(m *Mode) float64 { return r.config.SampleRateHz * m.FrameSeconds() }

// due returns how much input a track's frame needs.
func (r *Receiver) due(t *track) int64 {
	// The resampler's filter is the longer, the closer the input's rate is to the signal's width.
	reach := r.demodulator.lowPass(t.mode.SymbolRateHz).Reach()
	return int64(t.start+r.frameSamples(t.mode)+(slipSymbols+padSymbols)*r.symbolSamples(t.mode)) + int64(reach) + 2
}

// advance reads the frame that a track predicts, and moves the track on or ends it.
func (r *Receiver) advance(t *track) {
	reception, evidence := r.readFrame(t)
	wasHealthy := t.healthy
	t.healthy = reception.Frame != nil
	if t.healthy {
		t.score = maxScore
		r.tracks = slices.DeleteFunc(r.tracks, func(rival *track) bool {
			return rival != t && rival.start < t.start+0.9*r.frameSamples(t.mode) &&
				rival.overlaps(t.centreHz, t.mode.SymbolRateHz)
		})
		if !wasHealthy {
			r.backtrack(*t)
		}
	} else {
		before := t.score
		t.score = min(t.score+max(evidence-syncThreshold, -missCost), maxScore)
		if t.decoded == 0 && before < confirmedScore && t.score >= confirmedScore {
			earliest := *t
			earliest.start = t.first
			r.backtrack(earliest)
		}
	}
	if t.healthy || t.score >= confirmedScore && evidence > syncThreshold {
		r.report(t, reception)
	}
	t.start += r.frameSamples(t.mode)
	if t.score <= 0 {
		r.tracks = slices.DeleteFunc(r.tracks, func(other *track) bool { return other == t })
	}
}

// backtrack reads the frames before a track's, as far as they decode and are new.
// It reads on past one that fails only if that is new too, since a repeat may yet need it.
func (r *Receiver) backtrack(t track) {
	t.start -= r.frameSamples(t.mode)
	if t.start < float64(r.oldest())-2*padSymbols*r.symbolSamples(t.mode) || r.reported(&t) {
		return
	}
	reception, evidence := r.readFrame(&t)
	t.healthy = reception.Frame != nil
	if t.healthy || evidence > syncThreshold && t.start < t.first-r.frameSamples(t.mode)/2 {
		r.backtrack(t)
		r.report(&t, reception)
	}
}
