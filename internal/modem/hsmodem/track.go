package hsmodem

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// slipSymbols is how far from its predicted place a frame is still found.
	slipSymbols = 4
	// A track's credit is the evidence of its sync words, each less a toll that chance seldom
	// pays. It is spent by missed frames: three of them, from the most that it can be.
	syncToll, missCost, maxCredit = 6, 11, 30
	// vouchedCredit takes two good sync words. From there, frames that fail are reported.
	vouchedCredit = 14
)

// track predicts the next frame of one signal.
type track struct {
	mode *Mode
	// start is the input position of the frame's first symbol.
	start, centreHz float64
	equaliser       equaliser
	clockError      float64
	credit          float32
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
	if t.healthy = reception.Frame != nil; t.healthy {
		t.credit = maxCredit
		r.tracks = slices.DeleteFunc(r.tracks, func(rival *track) bool {
			return rival != t && rival.overlaps(t.centreHz, t.mode.SymbolRateHz)
		})
		if !wasHealthy {
			r.backtrack(*t)
		}
	} else {
		t.credit = min(t.credit+max(evidence-syncToll, -missCost), maxCredit)
	}
	if t.healthy || t.credit >= vouchedCredit && evidence > syncToll {
		r.report(t, reception)
	}
	if t.start += r.frameSamples(t.mode); t.credit <= 0 {
		r.tracks = slices.DeleteFunc(r.tracks, func(other *track) bool { return other == t })
	}
}

// backtrack reads the frames before one that has decoded, as far as they decode and are new.
func (r *Receiver) backtrack(t track) {
	t.start -= r.frameSamples(t.mode)
	if t.start < float64(r.oldest())-2*padSymbols*r.symbolSamples(t.mode) || r.reported(&t) {
		return
	}
	if reception, _ := r.readFrame(&t); reception.Frame != nil {
		r.backtrack(t)
		r.report(&t, reception)
	}
}

// readFrame demodulates and decodes the frame that a track predicts, and corrects the track by
// it. The evidence is that of the sync word.
func (r *Receiver) readFrame(t *track) (_ Reception, evidence float32) {
	d, mode := &r.demodulator, t.mode
	from := t.start - slipSymbols*r.symbolSamples(mode)
	d.take(mode.SymbolRateHz, t.centreHz, from, mode.frameSymbols()+2*slipSymbols)
	r.effort.spend(mode.frameSymbols())
	d.equaliser = t.equaliser
	if !d.lock(mode.alphabet) {
		return Reception{}, -missCost
	}
	frame, match := r.decode(mode, 1)
	if frame == nil && match.evidence > 0 && d.distorted() && r.effort.left() {
		r.effort.spend(2 * mode.frameSymbols())
		d.train(3, 1)
		frame, match = r.decode(mode, 1)
	} else if frame != nil && d.equaliser != (equaliser{}) {
		d.train(1, 0.25) // A part of each step averages the taps' noise over frames.
	}
	copies := 1
	if frame == nil && match.evidence > 0 {
		frame, copies = r.rescue(mode, match)
	}
	if frame == nil && match.evidence <= syncToll {
		return Reception{}, match.evidence
	}
	reception := r.describe(t, frame, match)
	reception.Copies = copies
	t.start = from + (d.lateSymbols+float64(match.symbol))*r.symbolSamples(mode)
	t.centreHz, t.equaliser = reception.FreqHz, d.equaliser
	if frame != nil {
		t.decoded++
		t.clockError += (d.stretch - t.clockError) / float64(min(t.decoded, 8))
	}
	reception.StartSeconds, reception.ClockPPM = t.start/r.config.SampleRateHz, -1e6*t.clockError
	return reception, match.evidence
}

// decode tries the likeliest places and turns of the sync word, and returns the one that
// decodes, or else the best. It leaves that one's symbols in soft.
func (r *Receiver) decode(mode *Mode, trials int) ([]byte, syncMatch) {
	d := &r.demodulator
	matches := r.sync.find(&d.beliefs, mode.alphabet, 2*slipSymbols+1, 3)
	if slices.Contains(d.weights[slipSymbols:][:mode.syncSymbols()], 0) {
		// A click has hit the sync word, so only the code can tell the turn.
		for _, o := range mode.orientations() {
			matches = append(matches, syncMatch{slipSymbols, o, matches[0].evidence})
		}
	}
	for _, match := range matches {
		if match.evidence < matches[0].evidence-syncToll {
			continue
		}
		r.setSoft(mode, match)
		if frame, _ := r.decoder.decode(r.soft, mode.alphabet, trials); frame != nil {
			return frame, match
		}
	}
	r.setSoft(mode, matches[0])
	return nil, matches[0]
}

func (r *Receiver) setSoft(mode *Mode, match syncMatch) {
	d, n := &r.demodulator, mode.frameSymbols()
	r.soft.symbols, r.soft.precisions = dsp.Resize(r.soft.symbols, n), dsp.Resize(r.soft.precisions, n)
	mode.setUpright(r.soft.symbols, d.symbols[match.symbol:][:n], match.orientation)
	for i := range n {
		r.soft.precisions[i] = d.weights[match.symbol+i] / float32(d.noise)
	}
}

// rescue tries soft decoding on the frame in hand, and then on its sum with earlier copies.
func (r *Receiver) rescue(mode *Mode, match syncMatch) (frame []byte, copies int) {
	if frame = r.chase(r.soft, mode); frame != nil || match.evidence <= syncToll/2 {
		return frame, 1
	}
	failed := failure{r.soft, mode, r.demodulator.noise}
	if sum, earlier := r.repeats.combine(failed); earlier != nil {
		if frame = r.chase(sum, mode); frame != nil {
			r.repeats.drop(earlier)
			return frame, len(earlier) + 1
		}
	}
	r.repeats.keep(failed)
	return nil, 1
}

func (r *Receiver) chase(soft softFrame, mode *Mode) []byte {
	allowed := maxTrials
	if !r.effort.ample() {
		allowed /= 16
	}
	frame, trials := r.decoder.decode(soft, mode.alphabet, allowed)
	r.effort.spend(trialCost * trials)
	return frame
}

// describe measures the frame in hand, which is nil unless it decoded.
func (r *Receiver) describe(t *track, frame []byte, match syncMatch) Reception {
	d, mode := &r.demodulator, t.mode
	noise := d.noise
	if frame != nil {
		noise = r.soft.errorPower(mode.appendSymbols(nil, onAir(frame)))
	}
	last := len(d.course.radians) - 1
	driftCycles := d.course.cyclesPerSymbol(last/2, last) - d.course.cyclesPerSymbol(0, last/2)
	reception := Reception{
		Mode: mode, Frame: frame, FreqHz: t.centreHz + d.offsetCycles()*mode.SymbolRateHz, Mirrored: match.mirrored,
		MERdB: -dsp.DB(noise), CN0dB: dsp.DB(mode.SymbolRateHz / noise), Symbols: slices.Clone(r.soft.symbols),
		DriftHzPerS: 2 * driftCycles * mode.SymbolRateHz / mode.FrameSeconds(), Clicks: d.clicks, Mutes: d.mutes,
	}
	for _, tone := range d.carriers {
		// The tuning tone lies outside the symbol rate.
		if math.Abs(tone.Frequency) < 0.25 && tone.Power > reception.CarrierPower {
			reception.CarrierHz, reception.CarrierPower = t.centreHz+2*tone.Frequency*mode.SymbolRateHz, tone.Power
		}
	}
	return reception
}
