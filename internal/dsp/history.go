package dsp

// History keeps the recent part of a stream, addressed by index from its start.
// The zero value is an empty stream.
type History struct {
	samples []complex64
	first   int64 // index of samples[0]
}

// Append adds samples to the stream, through Sanitise.
func (h *History) Append(x []complex64) {
	h.samples = append(h.samples, x...)
	Sanitise(h.samples[len(h.samples)-len(x):])
}

// End returns the index that the next sample will have.
func (h *History) End() int64 { return h.first + int64(len(h.samples)) }

// Forget lets go of the samples before an index. They must not be read again.
func (h *History) Forget(before int64) {
	// Moving only once half is stale keeps the cost a sample constant.
	if stale := int(min(before, h.End()) - h.first); stale > len(h.samples)/2 {
		h.samples = h.samples[:copy(h.samples, h.samples[stale:])]
		h.first += int64(stale)
	}
}

// Read fills dst from index start on, with zeros outside the stream.
func (h *History) Read(dst []complex64, start int64) {
	lead := int(min(max(h.first-start, 0), int64(len(dst))))
	clear(dst[:lead])
	from := min(max(start-h.first, 0), int64(len(h.samples)))
	clear(dst[lead+copy(dst[lead:], h.samples[from:]):])
}
