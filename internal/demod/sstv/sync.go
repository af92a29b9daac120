package sstv

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
)

// line is what is known of one line's sync.
type line struct {
	// seconds is when it ends, and offsetHz how far its track is out of tune.
	seconds, offsetHz float64
	// fit is the share of the power that a sync explains.
	fit float64
	// sure is set if its neighbours agree with it.
	sure bool
	// run counts the jumps in time before it.
	run int
}

const syncRateHz = 4 * trackRateHz

var syncInterpolator = sync.OnceValue(func() *dsp.Interpolator {
	return dsp.NewInterpolator(dsp.LowPass(trackRateHz, 0.4*trackRateHz, 0.6*trackRateHz))
})

// syncMeter measures syncs by correlation with the sync and the black beside it. The step in phase between the
// two times a line to a small part of a pixel, whatever the picture holds.
type syncMeter struct {
	mode        *mode
	track       *track
	resampler   *dsp.Resampler
	raw, fine   []complex64
	tone, black toneSums
	energy      energySums
	fits        []float64
}

func newSyncMeter(m *mode, t *track) *syncMeter {
	return &syncMeter{mode: m, track: t, resampler: syncInterpolator().Resampler(1.0 * trackRateHz / syncRateHz)}
}

// found reports whether a line's fit is more than noise gives as a rule.
func (s *syncMeter) found(l line) bool {
	return l.fit > min(0.28, 3.5*ms/s.mode.syncSeconds)
}

// measure returns the best sync within reach of an expected one.
func (s *syncMeter) measure(expected line, reachSeconds float64) line {
	// The filters smear the picture into the black by blurSeconds.
	const marginSeconds, blurSeconds = 4 * ms, 0.12 * ms
	count := func(seconds float64) int { return int(math.Round(max(seconds, 0) * syncRateHz)) }
	m := s.mode
	lead, length, porch := count(m.leadSeconds-blurSeconds), count(m.syncSeconds), count(m.porchSeconds-blurSeconds)
	before := marginSeconds + reachSeconds + m.leadSeconds + m.syncSeconds
	s.raw = dsp.Resize(s.raw, int((before+reachSeconds+m.porchSeconds+marginSeconds)*trackRateHz)+2)
	startSeconds := s.track.read(s.raw, expected.seconds-before)
	s.fine = s.resampler.Flush(s.resampler.Process(s.fine[:0], s.raw))
	s.tone = s.tone.of(s.fine, (syncHz-greyHz+expected.offsetHz)/syncRateHz)
	s.black = s.black.of(s.fine, (blackHz-greyHz+expected.offsetHz)/syncRateHz)
	s.energy = s.energy.of(s.fine)

	// An edge at index i lies half a sample before sample i.
	const step = 2 * math.Pi * (blackHz - syncHz) / syncRateHz
	first := count(expected.seconds - reachSeconds - startSeconds)
	turn, back := cmplx.Rect(1, step*(float64(first)-0.5)), cmplx.Rect(1, -step*m.syncSeconds*syncRateHz)
	advance := cmplx.Rect(1, step)
	s.fits = s.fits[:0]
	for end := first; end <= first+count(2*reachSeconds); end++ {
		start := end - length
		black := s.black[end+porch] - s.black[end] + back*(s.black[start]-s.black[start-lead])
		sum := s.tone[end] - s.tone[start] + turn*black
		s.fits = append(s.fits, s.energy.share(sum, start-lead, lead+length+porch))
		turn *= advance
	}
	best := slices.Index(s.fits, slices.Max(s.fits))
	at := float64(first+best) - 0.5
	if best > 0 && best < len(s.fits)-1 {
		at += dsp.PeakOffset(s.fits[best-1], s.fits[best], s.fits[best+1])
	}
	// The turn in phase from the first half of the sync to the second gives its frequency.
	trim := count(0.5 * ms)
	half, end := length/2-trim, first+best-trim
	drift := (s.tone[end] - s.tone[end-half]) * cmplx.Conj(s.tone[end-half]-s.tone[end-2*half])
	return line{
		seconds: startSeconds + at/syncRateHz, fit: s.fits[best], run: expected.run,
		offsetHz: expected.offsetHz + cmplx.Phase(drift)/(2*math.Pi)*syncRateHz/float64(half),
	}
}
