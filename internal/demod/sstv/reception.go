package sstv

import (
	"image"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// fadeSeconds without a sync end a picture.
	fadeSeconds = 20
	// The discriminator's filter leaves the signal this far over the noise. While the picture comes it is all
	// that smooths it. At the end it need only keep clicks away.
	liveSNR, finalSNR = 60, 14
)

// reception is a picture that is coming.
type reception struct {
	raster
	header bool
	reader *lineReader
	canvas *canvas
	// latest is what was last told, at toldSeconds. So many lines are drawn in it, the first as line top.
	latest      Picture
	toldSeconds float64
	drawn, top  int
	// soughtAt is the number of lines after which an ID was last sought.
	soughtAt int
}

func newReception(b *band, seen sighting, inTune bool) *reception {
	m := seen.mode
	t := b.newTrack(seen.syncSeconds+m.startSeconds-2*farSeconds, seen.greyHz)
	r := &reception{
		raster: raster{
			mode: m, track: t, meter: newSyncMeter(m, t), anchor: line{seconds: seen.syncSeconds}, lastSure: -1,
		},
		header: seen.header, reader: newLineReader(m, t), canvas: newCanvas(m),
		latest: Picture{Mode: m.name, Image: m.blank()},
	}
	if inTune {
		r.inTune, r.inTuneHz = true, greyHz-b.centreHz-t.zeroHz
		r.anchor.offsetHz = r.inTuneHz
	}
	r.advance(-farSeconds)
	if r.oddFirst() {
		r.top = 1
	}
	return r
}

// oddFirst reports whether the first line carries U, in a mode whose lines take turns. All the markers vote.
func (r *reception) oddFirst() bool {
	const markerSeconds, samples = 4 * ms, 4 * ms * trackRateHz
	if r.mode.markerSeconds == 0 || r.header {
		return false
	}
	var vote float64
	for i, l := range r.lines {
		if l.sure {
			fromSeconds := l.seconds + r.mode.markerSeconds - markerSeconds/2
			heard := r.track.tones(fromSeconds, markerSeconds, l.offsetHz, blackHz, whiteHz)
			vote += (heard.share(1, 0, samples) - heard.share(0, 0, samples)) * float64(1-2*(i%2))
		}
	}
	return vote > 0
}

// count returns how many lines belong to the picture.
func (r *reception) count() int {
	if r.header && len(r.lines) == r.mode.lines && r.lastSure >= 0 {
		return len(r.lines)
	}
	return r.lastSure + 1
}

// over reports whether the picture has ended. An ID shows that before a fade could.
func (r *reception) over() bool {
	count := r.count()
	if r.track.endSeconds() < r.endSeconds(count)+idSeconds {
		return false
	}
	if count != r.soughtAt {
		r.soughtAt = count
		if r.call() != "" {
			return true
		}
	}
	return len(r.lines) == r.mode.lines || r.lostSeconds() > fadeSeconds
}

func (r *reception) call() string { return readID(r.track, r.endSeconds(r.count()), r.anchor.offsetHz) }

// update draws the lines that have come, and reports whether there were any.
func (r *reception) update() bool {
	m, end := r.mode, min(r.lastSure+1, r.mode.lines-r.top)
	if end <= r.drawn {
		return false
	}
	var cn0Hz []float64
	for n := r.drawn; n < end; n++ {
		l, _ := r.expect(n)
		r.reader.load(l, liveSNR)
		r.canvas.put(r.top+n, r.reader, l.seconds, 1)
		cn0Hz = append(cn0Hz, r.reader.cn0Hz)
	}
	old := r.latest.Image
	r.latest.Image = &image.RGBA{Pix: slices.Clone(old.Pix), Stride: old.Stride, Rect: old.Rect}
	// The row before may have waited for half of its colour.
	r.canvas.paint(r.latest.Image, (r.top+max(r.drawn-1, 0))*m.rowsPerLine, (r.top+end)*m.rowsPerLine)
	r.latest.CN0dB, r.latest.Done, r.drawn = dsp.DB(median(cn0Hz)), float64(end)/float64(m.lines), end
	return true
}

// tell returns the picture as it stands.
func (r *reception) tell() Picture {
	r.latest.StartSeconds, r.toldSeconds = max(r.toldSeconds, r.track.startSeconds, 0), r.track.endSeconds()
	r.latest.FreqHz = r.freqHz(r.anchor.offsetHz)
	return r.latest
}

func (r *reception) freqHz(offsetHz float64) float64 {
	return r.track.band.centreHz + r.track.zeroHz + offsetHz + blackHz - greyHz
}

// finish draws the whole picture again, with all that is known of it.
func (r *reception) finish() Picture {
	m, count, picture := r.mode, r.count(), r.tell()
	picture.Image, picture.Ended, picture.Done = m.blank(), true, 0
	if count == 0 {
		return picture
	}
	picture.Call = r.call()
	top := 0
	if !r.header && r.lostSeconds() > 3*m.periodSeconds {
		top = m.lines - count // It was heard to stop, so its last line is the bottom one.
	}
	if m.markerSeconds != 0 && r.oddFirst() != (top%2 == 1) {
		top = max(top-1, 1-top)
		count = min(count, m.lines-top)
	}
	lines, clockPPM := r.settled(count)
	c, cn0Hz, offsetsHz := newCanvas(m), make([]float64, count), make([]float64, count)
	for n, l := range lines {
		r.reader.load(l, finalSNR)
		c.put(top+n, r.reader, l.seconds, 1+clockPPM/1e6)
		cn0Hz[n], offsetsHz[n] = r.reader.cn0Hz, l.offsetHz
	}
	from, to := top*m.rowsPerLine, (top+count)*m.rowsPerLine
	c.denoise(from, to)
	c.paint(picture.Image, from, to)
	picture.Done, picture.ClockPPM = float64(count)/float64(m.lines), clockPPM
	picture.CN0dB, picture.FreqHz = dsp.DB(median(cn0Hz)), r.freqHz(median(offsetsHz))
	return picture
}
