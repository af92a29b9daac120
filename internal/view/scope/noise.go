package scope

import (
	"math"
	"slices"
)

const (
	// sampleSize values are enough for a percentile, and quick to sort.
	sampleSize = 200
	// bandColumns are averaged to find the outline of a line.
	bandColumns = 10
	// What is broadHz wide, and in I/Q fills broadShare of the view, would be a slab if it were white.
	broadHz, broadShare = 400, 0.05
	// A filter's stopband lies at least stopbandDB under what it passes. Few signals stand so far over the noise.
	stopbandDB = 20
	// A signal with no noise beside it is shown noiselessDB over the noise, as the beacon is.
	noiselessDB = 18
	// modulatedKurtosis, as a share of that of noise, is more than the densest of our constellations has.
	modulatedKurtosis = 0.85
)

// sortedSample returns evenly spaced values, in rising order.
func sortedSample[T float32 | float64](values []T) (sample [sampleSize]T) {
	for i := range sample {
		sample[i] = values[i*len(values)/sampleSize]
	}
	slices.Sort(sample[:])
	return sample
}

// origin describes the input that a line was made from.
type origin struct {
	// quietDB is the level of the quiet part of the whole input.
	quietDB float32
	// audio has been through a receiver's filter, and perhaps its squelch and its AGC.
	audio bool
	// silent is all zeros. modulated has most of its power in one signal.
	silent, modulated bool
}

// describe tells a signal from noise of the same spectrum by its kurtosis: its envelope varies less.
func describe(samples []complex64, audio bool) origin {
	var sum complex128
	for _, v := range samples {
		sum += complex128(v)
	}
	n := float64(len(samples))
	var second, fourth float64
	for _, v := range samples {
		d := complex128(v) - sum/complex(n, 0)
		power := real(d)*real(d) + imag(d)*imag(d)
		second, fourth = second+power/n, fourth+power*power/n
	}
	gaussian := 2.0
	if audio {
		gaussian = 3
	}
	return origin{audio: audio, silent: second == 0, modulated: fourth < modulatedKurtosis*gaussian*second*second}
}

// reading is what one line says of the levels in view.
type reading struct {
	origin
	// noiseDB is the noise, and broadDB the strongest level that is more than a narrow line.
	noiseDB, broadDB float32
}

func read(line []float32, widthHz float64, from origin) reading {
	// The tenth percentile of noise alone lies about this far under its mean.
	const scatterDB = 4
	var bands [Columns / bandColumns]float32
	for x, dB := range line {
		bands[x/bandColumns] += dB / bandColumns
	}
	share := min(broadHz/widthHz, 0.5)
	if !from.audio {
		share = max(share, broadShare)
	}
	sorted, sample := bands, sortedSample(line)
	slices.Sort(sorted[:])
	// A signal may fill most of the view, so the noise is a low percentile.
	floorDB, broadDB := sample[sampleSize/10]+scatterDB, strongestDB(bands[:], int(math.Ceil(share*float64(len(bands)))))
	// A rig's passband may be a small part of its audio. An SDR's is most of its output.
	cutDB := sorted[len(sorted)/2] - stopbandDB
	if from.audio {
		cutDB = broadDB - stopbandDB
	}
	r := reading{origin: from, noiseDB: floorDB, broadDB: broadDB}
	if floorDB < cutDB {
		r.noiseDB = passbandNoiseDB(bands[:], cutDB)
	}
	const flatDB = 6
	if from.modulated && broadDB-r.noiseDB < flatDB && slices.Max(line)-broadDB < noiselessDB {
		r.noiseDB = max(floorDB, broadDB-noiselessDB) // What passed for noise is the signal.
	}
	return r
}

// strongestDB returns the highest mean level of so many neighbouring bands.
func strongestDB(bands []float32, count int) float32 {
	var sum float32
	highest := unseen
	for i, dB := range bands {
		sum += dB
		if i >= count-1 {
			highest = max(highest, sum/float32(count))
			sum -= bands[i-count+1]
		}
	}
	return highest
}

// passbandNoiseDB returns the noise between the outermost bands that reach a level.
func passbandNoiseDB(bands []float32, cutDB float32) float32 {
	// The first quarter of the bands holds the filter's skirts. The next lies so far under the mean power.
	const scatterDB = 1.5
	for bands[0] < cutDB {
		bands = bands[1:]
	}
	for bands[len(bands)-1] < cutDB {
		bands = bands[:len(bands)-1]
	}
	slices.Sort(bands)
	return bands[len(bands)/4] + scatterDB
}
