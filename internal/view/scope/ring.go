package scope

import "github.com/qomodem/qomodem/internal/dsp"

// ring holds the latest keptSamples of a stream. A dsp.History would take twice the room. The zero value is empty.
type ring struct {
	samples []complex64
	end     int64 // the index that the next sample will have
}

func (r *ring) append(samples []complex64) {
	if r.samples == nil {
		r.samples = make([]complex64, keptSamples)
	}
	for len(samples) > 0 {
		room := r.samples[r.end%keptSamples:]
		n := copy(room, samples)
		dsp.Sanitise(room[:n])
		samples, r.end = samples[n:], r.end+int64(n)
	}
}

// read fills dst from an index on. All of that must still be held.
func (r *ring) read(dst []complex64, start int64) {
	n := copy(dst, r.samples[start%keptSamples:])
	copy(dst[n:], r.samples)
}
