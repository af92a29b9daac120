package hsmodem

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

// readFrame demodulates and decodes the frame that a track predicts, and corrects the track by
// it. The evidence is that of the sync word.
func (r *Receiver) readFrame(t *track) (_ Reception, evidence float32) {
	d, mode := &r.demodulator, t.mode
	from := t.start - slipSymbols*r.symbolSamples(mode)
	d.take(mode.SymbolRateHz, t.centreHz, from, mode.frameSymbols()+2*slipSymbols)
	r.effort.Spend(mode.frameSymbols())
	reception, match := r.attempt(t, from, false)
	if reception.Frame == nil && d.finder.steady && r.effortAmple() {
		// A step or a slip near one end of the frame leaves most of the line steady.
		r.effort.Spend(trellisCost * mode.frameSymbols())
		if again, better := r.attempt(t, from, true); again.Frame != nil {
			reception, match = again, better
		}
	}
	if reception.Frame == nil && match.evidence <= syncThreshold {
		return Reception{}, match.evidence
	}
	t.start, t.centreHz, t.mirrored = reception.StartSeconds*r.config.SampleRateHz, reception.FreqHz, match.mirrored
	if reception.Frame != nil {
		t.decoded, t.equaliser = t.decoded+1, d.equaliser
		t.clockError += (d.stretch - t.clockError) / float64(min(t.decoded, 8))
	}
	reception.ClockPPM = -1e6 * t.clockError
	return reception, match.evidence
}

// attempt decodes the capture, which begins at an input position, with one view of its carrier.
func (r *Receiver) attempt(t *track, from float64, phaseNoise bool) (Reception, syncMatch) {
	d, mode := &r.demodulator, t.mode
	d.equaliser = t.equaliser
	if !d.lock(mode.alphabet, phaseNoise) {
		return Reception{}, syncMatch{evidence: -missCost}
	}
	frame, match := r.decode(t)
	if frame == nil && match.evidence > 0 && !r.effort.Empty() && d.distorted() {
		r.effort.Spend(2 * mode.frameSymbols())
		d.train(3, 1)
		frame, match = r.decode(t)
	} else if frame != nil && d.equaliser != (equaliser{}) {
		d.train(1, 0.25) // A part of each step averages the taps' noise over frames.
	}
	copies := 1
	if frame == nil && match.evidence > 0 {
		frame = r.chase(r.soft, mode)
	}
	if frame == nil && match.evidence > syncThreshold/2 && !phaseNoise {
		frame, copies = r.addCopies(t)
	}
	reception := r.describe(t, frame, match)
	reception.Copies = copies
	reception.StartSeconds = from/r.config.SampleRateHz + (d.lateSymbols+float64(match.symbol))/mode.SymbolRateHz
	return reception, match
}

// decode tries the likeliest places and turns of the sync word, and returns the one that
// decodes, or else the best. It leaves that one's symbols in soft.
func (r *Receiver) decode(t *track) ([]byte, syncMatch) {
	d, mode := &r.demodulator, t.mode
	matches := r.sync.find(&d.decisions, mode.alphabet, 2*slipSymbols+1, 6)
	for i, match := range matches {
		if t.score >= confirmedScore && match.symbol == slipSymbols && match.mirrored == t.mirrored {
			matches[i].evidence += syncThreshold // It is where the track expects it.
		}
	}
	sortMatches(matches)
	if slices.Contains(d.weights[slipSymbols:][:mode.syncSymbols()], 0) {
		// A click has hit the sync word, so only the code can tell the turn.
		for _, o := range mode.orientations() {
			matches = append(matches, syncMatch{slipSymbols, o, matches[0].evidence})
		}
	}
	for _, match := range matches {
		if match.evidence < matches[0].evidence-syncThreshold {
			continue
		}
		r.setSoft(mode, match)
		if frame, _ := r.decoder.decode(r.soft, mode.alphabet, 1); frame != nil {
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

// addCopies decodes the sum of the frame in hand and its earlier copies, or keeps it for later ones.
func (r *Receiver) addCopies(t *track) (frame []byte, copies int) {
	failed := failure{r.soft, t.mode, r.demodulator.noise, t.start / r.config.SampleRateHz, t.centreHz}
	if sum, earlier := r.repeats.combine(failed); earlier != nil {
		frame = r.chase(sum, t.mode)
		if frame != nil {
			r.repeats.drop(earlier)
			return frame, len(earlier) + 1
		}
	}
	r.repeats.keep(failed)
	return nil, 1
}

func (r *Receiver) chase(soft softFrame, mode *Mode) []byte {
	allowed := maxTrials
	if !r.effortAmple() {
		allowed /= 16
	}
	frame, trials := r.decoder.decode(soft, mode.alphabet, allowed)
	r.effort.Spend(trialCost * trials)
	return frame
}

// describe measures the frame in hand, which is nil unless it decoded.
func (r *Receiver) describe(t *track, frame []byte, match syncMatch) Reception {
	d, mode := &r.demodulator, t.mode
	noise := d.noise
	if frame != nil {
		noise = r.soft.errorPower(mode.appendSymbols(nil, onAir(frame)))
	}
	last := len(d.phase.radians) - 1
	driftCycles := d.phase.cyclesPerSymbol(last/2, last) - d.phase.cyclesPerSymbol(0, last/2)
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
