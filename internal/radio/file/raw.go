package file

import (
	"fmt"

	"github.com/qomodem/qomodem/internal/radio"
)

// RawDecoder converts packets of raw samples that do not come from a file.
type RawDecoder struct {
	layout   layout
	channels Channels
}

// NewRawDecoder takes a raw format and a rate. Any Channels but Auto makes an
// audio format stereo.
func NewRawDecoder(opts Options) (RawDecoder, error) {
	if err := opts.validate(); err != nil {
		return RawDecoder{}, err
	}
	f, ok := findFormat(opts.Format)
	if !ok || !f.isRaw() {
		return RawDecoder{}, fmt.Errorf("%w: %q is not a raw format such as s16 or cf32", ErrBadOption, opts.Format)
	}
	d := RawDecoder{layout{encoding: f.encoding, channels: f.channels, rateHz: opts.RateHz}, opts.Channels}
	switch {
	case opts.Channels != Auto:
		d.layout.channels = 2
	case f.channels == 2:
		d.channels = IQ
	}
	return d, nil
}

// Format describes the samples.
func (d RawDecoder) Format() radio.Format {
	return radio.Format{RateHz: d.layout.rateHz, Real: d.channels != IQ}
}

// Decode stores the samples in raw, and returns their number and whether they
// account for every byte.
func (d RawDecoder) Decode(dst []complex64, raw []byte) (n int, whole bool) {
	n = d.layout.decode(dst, raw)
	d.channels.pick(dst[:n])
	return n, n*d.layout.frameBytes() == len(raw)
}
