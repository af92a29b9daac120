package classify

import "github.com/qomodem/qomodem/internal/dsp"

// Tape keeps the latest samples of a stream in a ring. Unlike a dsp.History it never moves them,
// which counts when they are millions.
type Tape struct {
	ring []complex64
	end  int64
}

// NewTape returns a tape that keeps so many samples.
func NewTape(samples int) *Tape { return &Tape{ring: make([]complex64, samples)} }

// Start returns the index in the stream of the oldest sample that is kept.
func (t *Tape) Start() int64 { return max(t.end-int64(len(t.ring)), 0) }

// End returns the index that the next sample will have.
func (t *Tape) End() int64 { return t.end }

// Append adds samples, through dsp.Sanitise.
func (t *Tape) Append(x []complex64) {
	for len(x) > 0 {
		to := t.ring[t.end%int64(len(t.ring)):]
		n := copy(to, x)
		dsp.Sanitise(to[:n])
		x, t.end = x[n:], t.end+int64(n)
	}
}

// Read fills dst from an index on. All of it must lie between Start and End.
func (t *Tape) Read(dst []complex64, start int64) {
	copy(dst[copy(dst, t.ring[start%int64(len(t.ring)):]):], t.ring)
}
