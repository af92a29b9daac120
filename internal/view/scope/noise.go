package scope

import "slices"

const (
	// sampleSize values are enough for a percentile, and quick to sort.
	sampleSize = 200
	// What lies further than stopbandDB under the median is taken for a filter's stopband.
	stopbandDB = 25
	// A change must be of movedDB, and last for movedLines, to count as one of gain.
	movedDB, movedLines = 6, 25
)

// sortedSample returns evenly spaced values, in rising order.
func sortedSample[T float32 | float64](values []T) (sample [sampleSize]T) {
	for i := range sample {
		sample[i] = values[i*len(values)/sampleSize]
	}
	slices.Sort(sample[:])
	return sample
}

// noiseLevel is what the colours are counted from. It stands still while signals come and go,
// and moves only when the input's gain has, or when what it took for noise proves a signal.
type noiseLevel struct {
	known bool
	// viewDB is the noise in view, and quietDB the quiet part of the whole input at that time.
	viewDB, quietDB float32
	doubts          int
}

// follow takes a line, and reports whether the level has moved.
func (n *noiseLevel) follow(line []float32, quietDB float32) bool {
	// The tenth percentile of noise alone lies about this far under its mean.
	const scatterDB = 4
	sample := sortedSample(line)
	// A signal may fill most of the view, so the noise is a low percentile.
	viewDB := max(sample[sampleSize/10]+scatterDB, sample[sampleSize/2]-stopbandDB)
	// A signal can fill the view, but only more gain lifts the rest of the input too.
	risen := viewDB > n.viewDB+movedDB && quietDB > n.quietDB+movedDB
	if n.doubts++; !risen && viewDB > n.viewDB-movedDB {
		n.doubts = 0
	}
	if n.known && n.doubts < movedLines {
		return false
	}
	*n = noiseLevel{known: true, viewDB: viewDB, quietDB: quietDB}
	return true
}
