package channeliser

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

// Channel is about 3 kHz of a Bank's input, moved to 0 Hz.
type Channel struct {
	// CentreHz is the frequency that it moves to 0 Hz, and StartSeconds the time of its first sample.
	CentreHz, StartSeconds float64

	bank               *Bank
	fft                *dsp.FFT
	block              []complex64
	response           []float32
	centreBin, passBin int   // the filter is centred on passBin
	next               int64 // block
}

// Open returns a channel at the bin nearest to a frequency. It begins at a time, or as soon
// after as the bank still holds.
func (b *Bank) Open(centreHz, fromSeconds float64) *Channel {
	bin := int(math.Round(centreHz / b.BinHz()))
	first := min(max(int64(fromSeconds/b.BlockSeconds()), b.blocks-int64(len(b.spectra)), 0), b.blocks)
	return &Channel{
		CentreHz: float64(bin) * b.BinHz(), StartSeconds: (float64(first) - 0.5) * b.BlockSeconds(),
		bank: b, fft: dsp.NewFFT(b.channelSize()), block: make([]complex64, b.channelSize()),
		response: b.response, centreBin: bin, passBin: bin, next: first,
	}
}

// OpenWide is Open for a channel of 3.8 kHz, which has no room to follow a signal.
func (b *Bank) OpenWide(centreHz, fromSeconds float64) *Channel {
	c := b.Open(centreHz, fromSeconds)
	c.response = b.wideResponse
	return c
}

// Follow moves the filter to a signal that has drifted from CentreHz, and leaves the output's
// frequencies and phase as they are. It reports false if the sample rate cannot hold that.
func (c *Channel) Follow(offsetHz float64) bool {
	offset := int(math.Round(offsetHz / c.bank.BinHz()))
	if max(offset, -offset)+len(c.response) > len(c.block)/2 {
		return false
	}
	c.passBin = c.centreBin + offset
	return true
}

// Read appends the samples since the last call. It must be called before the bank forgets them.
func (c *Channel) Read(dst []complex64) []complex64 {
	b, size := c.bank, len(c.block)
	for ; c.next < b.blocks; c.next++ {
		// The mixer turns by half a cycle a block for each bin.
		gain := 1 / float32(len(b.window))
		if int64(c.centreBin)*(c.next-1)&1 == 1 {
			gain = -gain
		}
		clear(c.block)
		spectrum, reach := b.spectrum(c.next), len(c.response)-1
		for bin := max(c.passBin-reach, b.firstBin); bin <= min(c.passBin+reach, b.firstBin+len(spectrum)-1); bin++ {
			c.block[(bin-c.centreBin)&(size-1)] = dsp.Scale(spectrum[bin-b.firstBin].value(),
				gain*c.response[max(bin-c.passBin, c.passBin-bin)])
		}
		c.fft.Inverse(c.block)
		dst = append(dst, c.block[size/4:3*size/4]...)
	}
	return dst
}
