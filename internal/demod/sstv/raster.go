package sstv

import "math"

const (
	// A sync is sought within nearSeconds of where the lines before put it, or farSeconds if there are none.
	nearSeconds, farSeconds = 3 * ms, 14 * ms
	// Once all the lines have been smoothed, it is sought again within settledSeconds.
	settledSeconds = 1 * ms
	// mostClockError is the share by which a sender's clock may be off.
	mostClockError = 2000e-6
)

// raster follows the syncs of one picture.
type raster struct {
	mode  *mode
	track *track
	meter *syncMeter
	lines []line
	// anchor is where line anchorAt is expected until one of its run is sure. Its offset follows the signal.
	anchor   line
	anchorAt int
	// lastSure is -1 until a line is.
	lastSure int
	// inTune is set if the tones cannot be off, as from FM. inTuneHz is then the track's offset.
	inTune   bool
	inTuneHz float64
}

// expect returns where a line should be by the latest that were sure, and how far from there it may be.
func (r *raster) expect(n int) (_ line, reachSeconds float64) {
	const memoryLines = 24
	expected, period := r.anchor, r.mode.periodSeconds
	expected.seconds += float64(n-r.anchorAt) * period
	var t trend
	for i := r.lastSure; i >= r.anchorAt && t.n < memoryLines; i-- {
		if l := r.lines[i]; l.sure {
			t.add(float64(i-n), l.seconds-expected.seconds-float64(i-n)*period, 1)
		}
	}
	if t.n == 0 {
		return expected, farSeconds
	}
	expected.seconds += t.atZero()
	return expected, min(nearSeconds+float64(max(n-r.lastSure, 0))*period*mostClockError/4, farSeconds)
}

// advance measures the lines that the track holds, or all but spareSeconds of.
func (r *raster) advance(spareSeconds float64) {
	for len(r.lines) < r.mode.lines {
		expected, reach := r.expect(len(r.lines))
		if expected.seconds+r.mode.endSeconds()-spareSeconds > r.track.endSeconds() {
			return
		}
		r.lines = append(r.lines, r.meter.measure(expected, reach))
		r.confirm()
	}
}

// confirm makes the latest line sure if two of the three before it agree with it.
func (r *raster) confirm() {
	const tuningSeconds = 2
	n, period := len(r.lines)-1, r.mode.periodSeconds
	latest := r.lines[n]
	if !r.meter.found(latest) {
		return
	}
	agreeing := []int{n}
	for i := max(n-3, r.anchorAt); i < n; i++ {
		apart := float64(n-i) * period
		if r.meter.found(r.lines[i]) && math.Abs(latest.seconds-r.lines[i].seconds-apart) < ms+apart*mostClockError {
			agreeing = append(agreeing, i)
		}
	}
	if len(agreeing) < 3 {
		return
	}
	for _, i := range agreeing {
		r.lines[i].sure = true
	}
	r.lastSure = n
	if !r.inTune {
		r.anchor.offsetHz += (latest.offsetHz - r.anchor.offsetHz) * period / tuningSeconds
	}
}

// lostSeconds is how long it is since a line was sure.
func (r *raster) lostSeconds() float64 { return r.track.endSeconds() - r.endSeconds(r.lastSure+1) }

// endSeconds is when so many lines end.
func (r *raster) endSeconds(lines int) float64 {
	next, _ := r.expect(lines)
	return next.seconds + r.mode.startSeconds
}

// resume takes up a sighting that goes on with the picture after a fade, or after samples were lost. It reports
// false if the sighting must be of another picture.
func (r *raster) resume(seen sighting) bool {
	const mostShiftHz, mostGapSeconds = 200, 2
	offsetHz := seen.greyHz - r.track.zeroHz
	if seen.mode != r.mode || math.Abs(offsetHz-r.anchor.offsetHz) > mostShiftHz {
		return false
	}
	next, _ := r.expect(r.lastSure + 1)
	// Lost samples make the lines early.
	ahead := math.Ceil((seen.syncSeconds - next.seconds - farSeconds) / r.mode.periodSeconds)
	n := r.lastSure + 1 + int(ahead)
	expected, _ := r.expect(n)
	jumped := math.Abs(seen.syncSeconds-expected.seconds) > farSeconds
	if n >= r.mode.lines || n > len(r.lines) || jumped && seen.syncSeconds-next.seconds > mostGapSeconds {
		return false
	}
	r.anchorAt = max(n, r.lastSure+1)
	r.anchor.seconds = seen.syncSeconds + float64(r.anchorAt-n)*r.mode.periodSeconds
	r.lines = r.lines[:r.anchorAt]
	r.anchor.run++
	if !r.inTune {
		r.anchor.offsetHz = offsetHz
	}
	return true
}

// settled returns the best place and tuning of the first so many lines, and the error of their clock in ppm.
func (r *raster) settled(count int) (_ []line, clockPPM float64) {
	lines, _ := r.smoothed(r.lines[:count])
	for i, l := range lines {
		lines[i] = r.meter.measure(l, settledSeconds)
		lines[i].sure = r.lines[i].sure && r.meter.found(lines[i])
		if !lines[i].sure {
			lines[i] = l
		}
	}
	return r.smoothed(lines)
}

// smoothed puts lines on curves through those that are sure, one for each run. None of its results is sure.
func (r *raster) smoothed(measured []line) (lines []line, clockPPM float64) {
	period, longest := r.mode.periodSeconds, 0
	for from, to := 0, 0; from < len(measured); from = to {
		var times, offsets []point
		var slant trend
		for to = from; to < len(measured) && measured[to].run == measured[from].run; to++ {
			if l, x := measured[to], float64(to); l.sure {
				weight := l.fit / (1.1 - l.fit)
				times = append(times, point{x, l.seconds - x*period, weight})
				offsets = append(offsets, point{x, l.offsetHz, weight})
				slant.add(x, l.seconds-x*period, 1)
			}
		}
		if times == nil {
			lines = append(lines, measured[from:to]...)
			continue
		}
		if len(times) > longest {
			longest, clockPPM = len(times), 1e6*slant.slope()/period
		}
		timing, tuning := fitCurve(times), fitCurve(offsets)
		for i := from; i < to; i++ {
			l := line{seconds: timing.at(float64(i)) + float64(i)*period, offsetHz: r.inTuneHz, run: measured[i].run}
			if !r.inTune {
				l.offsetHz = tuning.at(float64(i))
			}
			lines = append(lines, l)
		}
	}
	return lines, clockPPM
}
