package scope

import "slices"

const (
	// A change must be of movedDB, and last for movedLines, to move the level.
	movedDB, movedLines = 6, 25
	// Nothing broad that lasts for slabLines stands more than slabDB over the level, which in the default
	// display is short of white.
	slabDB, slabLines = 32, 5
)

// noiseLevel is what the colours are counted from. It stands still while signals come and go. It moves when
// the input's gain has, when what it took for noise proves a signal, and when the picture would be a slab.
type noiseLevel struct {
	// viewDB is the noise in view, and quietDB the quiet part of the whole input at that time.
	viewDB, quietDB float32
	// readings are of the lines on show, the newest last.
	readings []reading
	// above and below count the latest lines whose noise was that far from viewDB.
	above, below int
}

// follow takes a line's reading, and reports whether the level has moved.
func (n *noiseLevel) follow(r reading) bool {
	if r.silent {
		return false
	}
	n.readings = append(n.readings[max(len(n.readings)+1-Rows, 0):], r)
	n.above++
	if r.noiseDB < n.viewDB+movedDB {
		n.above = 0
	}
	n.below++
	if r.noiseDB > n.viewDB-movedDB {
		n.below = 0
	}
	latest := n.readings[max(len(n.readings)-movedLines, 0):]
	noiseDB := median(latest, func(r reading) float32 { return r.noiseDB })
	quietDB := median(latest, func(r reading) float32 { return r.quietDB })
	leastDB := n.leastDB()
	switch {
	// A recording may begin with a click or a fade, so the first lines are all asked.
	case len(n.readings) <= movedLines, n.risen(noiseDB, quietDB), n.below >= movedLines && leastDB < n.viewDB-movedDB:
		n.viewDB, n.quietDB, n.above, n.below = max(noiseDB, leastDB), quietDB, 0, 0
	case leastDB > n.viewDB:
		n.viewDB = leastDB + movedDB/2
	default:
		return false
	}
	return true
}

// risen reports whether the noise has. A signal can fill the view, but only more gain lifts the rest of the
// input too. In audio that may be a stopband, which tells nothing: there it is noise if it is too strong
// for a signal, as when a squelch opens, or if it fills the whole picture.
func (n *noiseLevel) risen(noiseDB, quietDB float32) bool {
	r := n.readings[len(n.readings)-1]
	return n.above >= movedLines &&
		(quietDB > n.quietDB+movedDB || r.audio && !r.modulated && (noiseDB > n.viewDB+stopbandDB || n.above >= Rows))
}

// leastDB returns the lowest level at which no slab is on show. In I/Q the noise is to be trusted, unless
// one signal drowns it.
func (n *noiseLevel) leastDB() float32 {
	least := unseen
	for end := slabLines; end <= len(n.readings); end++ {
		lowest := -unseen
		for _, r := range n.readings[end-slabLines : end] {
			lowest = min(lowest, r.broadDB-slabDB)
			if !r.audio && !r.modulated {
				lowest = unseen
			}
		}
		least = max(least, lowest)
	}
	return least
}

func median(readings []reading, of func(reading) float32) float32 {
	values := make([]float32, len(readings))
	for i, r := range readings {
		values[i] = of(r)
	}
	slices.Sort(values)
	return values[len(values)/2]
}
