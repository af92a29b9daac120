package apsk

import "github.com/qomodem/qomodem/internal/dsp"

const (
	// From easyDB over its mode's threshold, a frame nearly always decodes before its estimates have converged.
	// Less wastes decodings; more makes fewer signals cheap.
	easyDB = 1.2
	// From pilotsAloneDB it does so with the estimates of the pilots alone.
	pilotsAloneDB = 4
	// A frame whose MER is worseDB under that of the one before may hold interference that can be cancelled.
	worseDB = 0.7
	// The few pilots of a frame seldom overstate its noise by pilotScatterDB.
	pilotScatterDB = 2.2
	// An easy frame trains a settled equaliser once in trainFrames. It is settled once settledFrames have trained it.
	trainFrames, settledFrames = 8, 3
	// After maxEasyFrames one takes the long way, which looks for interference that has crept in.
	maxEasyFrames = 15
	// After a wasted decoding, waryFrames take the long way.
	waryFrames = 4
)

// ease is what the last frame showed of how hard the next will be. The zero value expects a hard one.
type ease struct {
	mode   *Mode // of that frame, if it needed no remedy
	cn0dB  float64
	wary   int // frames still to take the long way
	frames int // that have gone the short way since one did not
}

// note takes a frame that has gone the long way.
func (e *ease) note(o *outcome) {
	*e = ease{cn0dB: o.CN0dB, wary: max(e.wary-1, 0)}
	if o.plain && e.wary == 0 {
		e.mode = o.Mode
	}
}

// decodeEasily is the short way for a loaded frame that follows a clean and strong one. It decodes first, and
// then refines the estimates with the symbols that were sent. If it fails, the long way has lost nothing.
func (d *demodulator) decodeEasily() (outcome, bool) {
	mode, e := d.at.mode, &d.ease
	marginDB := e.cn0dB - mode.thresholdCN0dB
	if e.mode != mode || marginDB < easyDB || d.linewidthHz > leastLinewidthHz {
		return outcome{}, false
	}
	coherence := d.lockWith(mode, true)
	if dsp.DB(mode.symbolRateHz/d.estimator.Noise()) < e.cn0dB-pilotScatterDB || d.estimator.Trust() != nil {
		return outcome{}, false
	}
	if marginDB < pilotsAloneDB {
		d.observe(false)
		variance := d.expect(nil, false)
		d.estimator.Refine(d.means, variance)
	}
	d.observe(d.mirrored)
	result := d.runDecoder(&d.demapper)
	var frame Frame
	ok := result.Valid
	if ok {
		frame, ok = parseFrame(mode, result.Bits)
	}
	if !ok {
		e.wary, d.decoding = waryFrames, true
		return outcome{}, false
	}
	labels := mode.constellation.Labels(result.Bits)
	d.refineKnown(labels, d.mirrored)
	d.takeData(d.mirrored)
	d.compression.learn(d.data, labels, d.mirrored)
	d.learnLinewidth()
	e.frames++
	if e.frames%trainFrames == 0 || d.at.front.equaliser.weights < settledFrames {
		d.trainEqualiser()
	}
	good := d.accept(frame, d.mirrored, coherence)
	if good.CN0dB < e.cn0dB-worseDB || e.frames == maxEasyFrames {
		e.mode = nil
	}
	e.cn0dB = good.CN0dB
	return good, true
}
