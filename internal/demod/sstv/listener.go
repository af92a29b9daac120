package sstv

import (
	"fmt"
	"math"
)

// listener receives one picture at a time from a band.
type listener struct {
	band    *band
	inTune  bool
	spectra *spectrogram
	headers headerSearch
	current *reception // nil between pictures
	// Lines before usedSeconds belong to an earlier picture, and a header before it has been read.
	usedSeconds float64
	// numbered counts the receiver's pictures.
	numbered *int
	told     []Picture
}

func newListener(b *band, inTune bool, numbered *int) *listener {
	return &listener{band: b, inTune: inTune, spectra: newSpectrogram(b), numbered: numbered}
}

// process appends what some more input shows.
func (l *listener) process(dst []Picture, in []complex64) []Picture {
	const tellSeconds = 1
	l.told = dst
	l.band.add(in)
	if l.current != nil {
		l.current.track.extend()
		l.current.advance(-farSeconds)
	}
	l.search()
	switch r := l.current; {
	case r == nil:
	case r.over():
		l.end()
	case r.track.endSeconds() >= r.toldSeconds+tellSeconds && r.update():
		l.told = append(l.told, r.tell())
	}
	return l.told
}

// steady reports whether a picture's syncs are coming.
func (l *listener) steady() bool {
	const lostLines = 6
	return l.current != nil && l.current.lostSeconds() < lostLines*l.current.mode.periodSeconds
}

func (l *listener) search() {
	// A header further than this from a picture that is coming is a neighbour's.
	const sameSignalHz = 300
	steady := l.steady()
	for l.spectra.advance() {
		seen, ok := l.headers.add(l.spectra)
		if ok && seen.syncSeconds > l.usedSeconds &&
			(!steady || math.Abs(seen.greyHz-l.current.track.zeroHz-l.current.anchor.offsetHz) < sameSignalHz) {
			l.begin(seen)
			l.usedSeconds, steady = seen.syncSeconds+visBitSeconds, l.current != nil
		}
		if steady {
			continue
		}
		afterSeconds := l.usedSeconds
		if r := l.current; r != nil {
			afterSeconds = r.endSeconds(r.lastSure + 1)
		}
		if seen, steady = l.spectra.lines(afterSeconds); !steady {
			continue
		}
		if l.current == nil || !l.current.resume(seen) {
			l.begin(seen)
		} else {
			l.current.advance(-farSeconds)
		}
	}
}

func (l *listener) begin(seen sighting) {
	l.end()
	if seen.mode == nil {
		name := fmt.Sprintf("the mode of VIS code %d", seen.vis&0x7f)
		if seen.vis == extendedVIS {
			name = "one of MMSSTV's MP, MR and ML modes"
		}
		l.told = append(l.told, Picture{
			Mode: name, Ended: true, StartSeconds: seen.syncSeconds,
			FreqHz: l.band.centreHz + seen.greyHz + blackHz - greyHz,
		})
		return
	}
	r := newReception(l.band, seen, l.inTune)
	if !seen.header && r.lastSure < 0 {
		return
	}
	*l.numbered++
	l.current, r.latest.Number = r, *l.numbered
	if !r.update() {
		// Until a line has come, the header shows how strong the signal is.
		r.latest.CN0dB = headerCN0dB(l.band, seen)
	}
	l.told = append(l.told, r.tell())
}

func (l *listener) end() {
	if r := l.current; r != nil {
		l.told = append(l.told, r.finish())
		l.current, l.usedSeconds = nil, r.endSeconds(r.count())
	}
}

// flush appends the picture that is coming, as far as it has come.
func (l *listener) flush(dst []Picture) []Picture {
	l.told = dst
	if l.current != nil {
		// The filters still hold the last moments.
		l.current.advance(3 * farSeconds)
	}
	l.end()
	return l.told
}
