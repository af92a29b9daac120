package watch

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/report"
)

const (
	// saveInterval is how far a summary may be behind if the program is killed.
	saveInterval = 30 * time.Second
	// drawingTime without a line or a packet ends a picture's claim on the SDR.
	drawingTime = 15 * time.Second
)

// record fills the folder of one pass.
type record struct {
	Summary
	store *store
	pass  candidate
	// channels are listened to, and left were until leftAt. ids has all that have ever been.
	channels, left []*channel
	leftAt         time.Time
	ids            []int
	// growing are the paths of pictures that come as packets, which are copied at the end.
	growing []string
	// drawnAt is when more of an unfinished picture last came. awaitsFile is set until one that comes as lines is saved.
	drawnAt    time.Time
	awaitsFile bool
	savedAt    time.Time
	// changed is set if something has come since it was completed.
	changed bool
}

// channel is one downlink of a pass, from when it is taken up until it is left.
type channel struct {
	id int
	// seconds is the place in the input of its next sample.
	seconds   float64
	waterfall *waterfall
	iq        *iqFile // nil unless it is wanted
}

func (r *record) has(id int) bool {
	return slices.ContainsFunc(r.channels, func(c *channel) bool { return c.id == id })
}

func (r *record) listen(pass candidate, id int, dialHz float64, input receive.Status, saveIQ bool) {
	if r.has(id) {
		return
	}
	c := &channel{id: id, seconds: input.Seconds, waterfall: &waterfall{dialHz: dialHz}}
	if saveIQ {
		c.iq = &iqFile{record: r, dialHz: dialHz}
	}
	r.pass, r.Finished, r.channels, r.ids = pass, false, append(r.channels, c), append(r.ids, id)
	r.DownlinksHz = slices.Compact(slices.Sorted(slices.Values(
		slices.Concat(r.DownlinksHz, pass.downlinksHz([]float64{dialHz})))))
	r.store.busy[r.Dir] = true
}

// keep leaves all its channels but those with some IDs.
func (r *record) keep(ids []int, now time.Time) {
	r.channels = slices.DeleteFunc(r.channels, func(c *channel) bool {
		if slices.Contains(ids, c.id) {
			return false
		}
		r.left, r.leftAt = append(r.left, c), now
		return true
	})
}

func (r *record) drawing(now time.Time) bool { return now.Sub(r.drawnAt).Abs() < drawingTime }

// settled reports whether all has come that its receivers held.
func (r *record) settled(now time.Time) bool {
	since := now.Sub(r.leftAt).Abs()
	return since >= latePictureTime || since >= lateTime && !r.awaitsFile
}

// takeSamples is told how many there were, since the block is empty if they were lost.
func (r *record) takeSamples(block receive.Samples, count int, timeline radio.Timeline) {
	all := slices.Concat(r.channels, r.left)
	i := slices.IndexFunc(all, func(c *channel) bool { return c.id == block.Channel })
	if i < 0 {
		return
	}
	c, length := all[i], float64(count)/block.RateHz
	at := timeline.At(c.seconds)
	c.seconds += length
	if i == 0 {
		r.Seconds += length
	}
	// After a jump of the clock, a few blocks come with times that have nothing to do with the pass.
	if len(block.Samples) == 0 || at.Before(r.pass.Rise.Add(-time.Minute)) || at.After(r.pass.Set.Add(time.Minute)) {
		return
	}
	if at.After(r.Until) {
		r.Until = at
	}
	c.waterfall.add(block.Samples, block.RateHz, at)
	if c.iq != nil {
		c.iq.write(block.Samples, block.RateHz, at)
	}
}

func (r *record) takeFrame(frame event.Frame, now time.Time) {
	switch d := frame.Drawing; {
	case d != nil && d.Ended:
		r.drawnAt, r.awaitsFile = time.Time{}, d.Done > 0
	case d != nil:
		r.drawnAt, r.awaitsFile = now, true
	case frame.Picture != nil:
		r.drawnAt = now
	}
	var line bytes.Buffer
	if err := report.WriteEvent(&line, frame); frame.Kind == modem.KindLines || err != nil || line.Len() == 0 {
		return
	}
	if r.store.appendFrames(r.Dir, line.Bytes()) {
		r.Frames, r.changed = r.Frames+1, true
	}
}

func (r *record) takeFile(file event.File) {
	if !file.Growing {
		r.awaitsFile = false
		r.copyIn(file.Path)
	}
}

func (r *record) takeGrowing(path string) {
	if r.changed = true; !slices.Contains(r.growing, path) {
		r.growing = append(r.growing, path)
	}
}

// copyIn leaves the station's own file where it is. Others have been told of it, and a later pass may add to it.
func (r *record) copyIn(path string) {
	data, err := os.ReadFile(path)
	if err != nil {
		r.store.fail(err)
		return
	}
	extension := filepath.Ext(path)
	name := r.store.create(r.Dir, strings.TrimSuffix(filepath.Base(path), extension), extension, data, frames)
	if name != "" && (extension == ".png" || extension == ".jpg") {
		r.Pictures, r.changed = append(r.Pictures, name), true
	}
}

func (r *record) saveIfDue(now time.Time) {
	if now.Sub(r.savedAt).Abs() >= saveInterval {
		r.save(now)
	}
}

func (r *record) save(now time.Time) {
	r.savedAt = now
	r.store.saveSummary(r.Summary)
}

// complete writes all that is outstanding.
func (r *record) complete() {
	for _, path := range r.growing {
		r.copyIn(path)
	}
	for _, c := range r.left {
		if c.iq != nil {
			c.iq.close()
		}
		if image := c.waterfall.png(r.Name); image != nil {
			if name := r.store.create(r.Dir, waterfallStem, ".png", image, waterfalls); name != "" {
				r.Waterfalls = append(r.Waterfalls, name)
				r.Waterfall = r.Waterfalls[0]
			}
		}
	}
	r.growing, r.left, r.Finished, r.changed = nil, nil, true, false
	r.store.saveSummary(r.Summary)
	r.store.release(r.Dir)
}

// snapshot shares nothing that changes later.
func (r *record) snapshot() Summary {
	s := r.Summary
	s.Pictures, s.Waterfalls, s.IQ = slices.Clone(s.Pictures), slices.Clone(s.Waterfalls), slices.Clone(s.IQ)
	return s.rounded()
}
