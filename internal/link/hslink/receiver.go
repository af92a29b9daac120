package hslink

import (
	"maps"
	"slices"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/folder"
)

const (
	maxChannels  = 256
	maxLooseRuns = folder.MaxOpen
	// rememberedSpots on each channel are known when they come again.
	rememberedSpots = 64
	// A file in one block waits for its sender's name until the channel has been silent for so many
	// frames and seconds. The seconds allow for the modem's delay.
	patienceFrames, patienceSeconds = 3, 3
)

// News is what has come of a frame. Repeats bring none.
type News struct {
	// Files may be from earlier frames, and so from other channels.
	Files    []File
	Operator *Operator
	Spot     *Spot
	Spectrum *Spectrum
	// Errors are for the operator, and given once for a file. Reception goes on. Any but link.ErrRefused
	// and link.ErrLeftover is a local failure.
	Errors []error
}

// Receiver turns frames into News, and saves files.
type Receiver struct {
	store    store
	channels map[int]*channel
	loose    []*run // the oldest first
	frames   int64  // so far
}

// channel is what is remembered of one signal.
type channel struct {
	latest      Hearing
	latestFrame int64 // by Receiver.frames
	run         *run  // nil between files
	// unnamed is a file in one block, which is whole before the station frames that follow it.
	unnamed  []File
	operator *Operator // if the latest frame gave one
	spots    []Spot
	spectra  map[bool]Spectrum // the latest, by Wideband
}

// NewReceiver returns a Receiver that saves in a folder. It does not touch the disk.
func NewReceiver(saveIn *folder.Folder) *Receiver {
	return &Receiver{store: store{folder: saveIn}, channels: map[int]*channel{}}
}

// Handle takes a frame.
func (r *Receiver) Handle(f Frame, h Hearing) (news News) {
	c := r.channel(h.Channel, &news)
	unheard := h.unheardSince(c.latest)
	c.latest = h
	if c.run != nil {
		c.run.unheard += unheard
	}
	repeat := c.run != nil && f == c.run.latest && c.run.unheard < leastOpeningFrames
	if !repeat {
		if f.Type == TypeStation && unheard < lockedCopies { // Any more may have been another station's opening.
			for i := range c.unnamed {
				c.unnamed[i].From = h.From
			}
		}
		news.Files, c.unnamed = append(news.Files, c.unnamed...), nil
	}
	news.Operator = c.newOperator(f, unheard)
	switch {
	case repeat:
		c.run.unheard = 0
		r.touch(c.run, h)
	case f.Type.IsFile():
		r.handleBlock(c, f, h)
	case f.Type == TypeStream:
		news.Spot, news.Spectrum = c.newSpot(f), c.newSpectrum(f)
		if c.run != nil {
			c.run.streamed = true
		}
	case f.Type == TypeStation && c.run != nil && f.Counter >= c.run.latest.Counter:
		if c.run.unheard < lockedCopies {
			c.run.from = h.From
			r.touch(c.run, h)
		}
		if c.run.latest.Place == Only {
			c.run = nil // The same block again is another pass.
		}
	default: // Voice, a test, or the station frame of a file whose opening was missed.
		c.run = nil
	}
	if f.Place == Only {
		c.unnamed = append(c.unnamed, r.store.files...)
	} else {
		news.Files = append(news.Files, r.store.files...)
	}
	news.Errors, r.store.files, r.store.errs = r.store.errs, nil, nil
	return news
}

// channel returns a channel's state. To make room it forgets the longest unheard, after adding its files to news.
func (r *Receiver) channel(id int, news *News) *channel {
	if r.channels[id] == nil {
		if len(r.channels) == maxChannels {
			idle := slices.MinFunc(slices.Collect(maps.Values(r.channels)), func(a, b *channel) int {
				return int(a.latestFrame - b.latestFrame)
			})
			news.Files = idle.unnamed
			delete(r.channels, idle.latest.Channel)
		}
		r.channels[id] = &channel{spectra: map[bool]Spectrum{}}
	}
	r.frames++
	r.channels[id].latestFrame = r.frames
	return r.channels[id]
}

// touch notes that a run's file is still being heard.
func (r *Receiver) touch(of *run, h Hearing) {
	for _, d := range r.store.downloads {
		if of.opening != nil && d.key == of.opening.key {
			d.heard = h
			if of.from != "" {
				d.from = of.from
			}
		}
	}
}

func (r *Receiver) handleBlock(c *channel, f Frame, h Hearing) {
	opens := f.Place == First || f.Place == Only
	switch o := openingOf(f); {
	case o != nil:
		c.run = &run{fileType: f.Type, opening: o, firstSeconds: h.StartSeconds}
		r.store.wantAgain(o.key)
	case opens || f.Counter == 0:
		c.run = nil
		return
	case c.run == nil || !c.run.takes(f):
		c.run = &run{fileType: f.Type, blocks: map[int]*block{}, firstBlock: f.Counter, firstSeconds: h.StartSeconds}
		r.loose = append(slices.Delete(r.loose, 0, max(0, len(r.loose)+1-maxLooseRuns)), c.run)
		r.store.recall()
	}
	current := c.run
	current.latest, current.unheard = f, 0
	if h.From != "" {
		current.from = h.From
	}
	if current.opening == nil {
		current.blocks[f.Counter] = &f.Payload
		for _, d := range slices.Backward(r.store.downloads) {
			if current.belongsTo(d) {
				r.adopt(current, d)
				break
			}
		}
	}
	if current.opening == nil {
		return
	}
	d := r.store.download(current.opening, h.From)
	if d == nil {
		return
	}
	d.heard, d.blockSeconds = h, current.blockSeconds(h.StartSeconds)
	if opens {
		d.checked = false // A save that failed is tried again in each pass.
		r.store.put(d, current, 0, f.Payload)
	} else {
		r.store.put(d, current, f.Counter, f.Payload)
	}
	for _, other := range slices.Clone(r.loose) {
		if other.belongsTo(d) {
			r.adopt(other, d)
		}
	}
	r.store.finish(d)
}

// adopt makes a loose run part of a download.
func (r *Receiver) adopt(loose *run, d *download) {
	for _, n := range slices.Sorted(maps.Keys(loose.blocks)) {
		r.store.put(d, loose, n, *loose.blocks[n])
	}
	loose.opening, loose.blocks = d.opening, nil
	r.loose = slices.DeleteFunc(r.loose, func(other *run) bool { return other == loose })
}

func (c *channel) newOperator(f Frame, unheard float64) *Operator {
	before := c.operator
	c.operator = nil
	if operator, ok := f.Operator(); ok {
		c.operator = &operator
		if before != nil && *before == operator && unheard < leastOpeningFrames {
			return nil
		}
	}
	return c.operator
}

func (c *channel) newSpot(f Frame) *Spot {
	spot, ok := f.Spot()
	if !ok || slices.Contains(c.spots, spot) {
		return nil
	}
	c.spots = append(c.spots[max(0, len(c.spots)+1-rememberedSpots):], spot)
	return &spot
}

func (c *channel) newSpectrum(f Frame) *Spectrum {
	spectrum, ok := f.Spectrum()
	if !ok || slices.Equal(c.spectra[spectrum.Wideband].Levels, spectrum.Levels) {
		return nil
	}
	c.spectra[spectrum.Wideband] = spectrum
	return &spectrum
}

// Waiting reports whether a whole file has yet to be given out, for want of its sender's name.
func (r *Receiver) Waiting() bool {
	for _, c := range r.channels {
		if len(c.unnamed) > 0 {
			return true
		}
	}
	return false
}

// Overdue gives out the files whose sender has not named itself by a time in the input, which is
// infinite once that has ended.
func (r *Receiver) Overdue(seconds float64) (files []File) {
	for _, id := range slices.Sorted(maps.Keys(r.channels)) {
		c := r.channels[id]
		if seconds > c.latest.StartSeconds+(1+patienceFrames)*c.latest.FrameSeconds+patienceSeconds {
			files, c.unnamed = append(files, c.unnamed...), nil
		}
	}
	return files
}

// Progress lists the unfinished files heard in this session, the latest heard first.
func (r *Receiver) Progress() (transfers []link.Transfer) {
	for _, d := range slices.Backward(r.store.downloads) {
		if d.heard != (Hearing{}) && !r.store.outcome(d.key).shown {
			transfers = append(transfers, d.transfer())
		}
	}
	return transfers
}

// Close releases the save folder. Partial files stay there for the next session.
func (r *Receiver) Close() error { return r.store.close() }
