package fsk

import "slices"

// lane is one way to read the input, and the signal that it is following, if any.
type lane struct {
	frontEnd
	track *track
	// faint is set if the last window showed a faint signal, and firm if its reading went straight to the track.
	faint, firm bool
	// pending is the last window's reading, if that waits to see whether the next finds its clock.
	pending *reading
}

// read takes a lane through a window. A faint signal is presumed to reach into the windows on both its sides,
// where it may be too short to show its clock.
func (r *receiver) read(l *lane, w window) *reading {
	found, wasFaint := l.read(w), l.faint
	l.faint = found != nil && found.eye.faint
	unsteady := found == nil || r.coded && !l.faint && !found.sure && found.eye.peak < plainOpening
	switch {
	case l.faint && !l.firm && w.start > 0:
		before := r.window(w.start-hopSymbols, &r.earlier)
		before.presumed = true
		if lead := l.read(before); lead != nil {
			l.pending = lead
		}
	case unsteady && wasFaint:
		w.presumed = true
		found = l.read(w)
	}
	if found == nil {
		r.endTrack(l)
		return nil
	}
	r.extend(l, l.pending, w.start-hopSymbols)
	l.pending, l.firm = nil, !unsteady
	if unsteady {
		l.pending = found.clone()
	} else {
		r.extend(l, found, w.start)
	}
	return found
}

// extend gives a lane's track a reading, which may be nil.
func (r *receiver) extend(l *lane, found *reading, start float64) {
	if found == nil {
		return
	}
	if l.track == nil {
		l.track = newTrack(r.symbolRateHz, l.riskShares(), r.newDeframer)
	}
	r.merger.add(l.track.extend(found, start))
}

// endTrack ends a lane's signal before the next window.
func (r *receiver) endTrack(l *lane) {
	r.extend(l, l.pending, r.start-hopSymbols)
	if l.track != nil {
		r.merger.add(l.track.flush())
	}
	*l = lane{frontEnd: l.frontEnd}
}

// clone returns a copy of what a track needs, which outlives the window's memory.
func (r *reading) clone() *reading {
	kept := &reading{
		eye:    &eye{times: slices.Clone(r.eye.times), values: slices.Clone(r.eye.values)},
		freqHz: slices.Clone(r.freqHz), snr: slices.Clone(r.snr),
	}
	for _, ratios := range r.ratios {
		kept.ratios = append(kept.ratios, slices.Clone(ratios))
	}
	return kept
}
