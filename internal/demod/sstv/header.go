package sstv

import (
	"math"
	"math/bits"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// The header is sought in the spectra of blocks: two of leader, one in which that ends, two of bits, and
	// two more in which the header ends.
	blockFrames, headerBlocks = 50, 7
	blockSeconds              = blockFrames * frameSeconds
	visBitSeconds             = 30 * ms
	// extendedVIS begins the header of MMSSTV's own modes.
	extendedVIS = 0x23
)

// headerSearch finds the VIS header.
type headerSearch struct {
	// blocks has the latest last.
	blocks [headerBlocks][]float64
}

// add takes the latest frame of a spectrogram, and reports a header that has ended.
func (h *headerSearch) add(s *spectrogram) (sighting, bool) {
	if (s.frames-1)%blockFrames == 0 {
		oldest := dsp.Resize(h.blocks[0], s.size)
		clear(oldest)
		copy(h.blocks[:], h.blocks[1:])
		h.blocks[headerBlocks-1] = oldest
	}
	for i, p := range s.bins {
		h.blocks[headerBlocks-1][i] += p
	}
	if s.frames%blockFrames != 0 || h.blocks[0] == nil {
		return sighting{}, false
	}
	const leaderBins = 6 // above the sync
	for bin := s.low + leaderBins - 1; bin <= s.high+leaderBins; bin++ {
		if !h.likely(s, bin) {
			continue
		}
		startSeconds := float64(s.frames)*frameSeconds - headerBlocks*blockSeconds
		if seen, ok := readHeader(s.band.newTrack(startSeconds-blockSeconds, float64(bin)*binHz)); ok {
			return seen, true
		}
	}
	return sighting{}, false
}

// likely reports whether a tone in a bin gave way to tones 700 Hz lower.
func (h *headerSearch) likely(s *spectrogram, bin int) bool {
	sum := func(block, from, to int) (power float64) {
		for i := from; i <= to; i++ {
			power += h.blocks[block][s.index(bin+i)]
		}
		return power
	}
	holds := func(block, from, to int) bool { return sum(block, from, to) > 0.45*sum(block, -8, 4) }
	return sum(1, 0, 0) >= max(sum(1, -1, -1), sum(1, 1, 1)) &&
		holds(0, -1, 1) && holds(1, -1, 1) && holds(3, -7, -4) && holds(4, -7, -4)
}

// readHeader takes a track whose leader lies near 0 Hz, and ends 0.2 to 0.5 s into it.
func readHeader(t *track) (sighting, bool) {
	const (
		leader, frame, one, zero = 0, 1, 2, 3
		bit                      = int(visBitSeconds * trackRateHz)
		leastShare               = 0.08
	)
	offsetHz := peakHz(t, t.startSeconds+blockSeconds, 2*blockSeconds)
	heard := t.tones(t.startSeconds, t.endSeconds()-t.startSeconds, offsetHz, greyHz, syncHz, 1100, 1300)
	var start int
	var best float64
	for at := int(2 * blockSeconds * trackRateHz); at < int(5*blockSeconds*trackRateHz); at += 2 {
		score := heard.share(leader, at-bit, bit) + heard.share(frame, at, bit) + heard.share(frame, at+9*bit, bit)
		for i := 1; i <= 8; i++ {
			score += max(heard.share(one, at+i*bit, bit), heard.share(zero, at+i*bit, bit))
		}
		if score > best {
			start, best = at, score
		}
	}
	if best == 0 || min(heard.share(leader, start-bit, bit), heard.share(frame, start, bit)) < leastShare {
		return sighting{}, false
	}
	var code uint8
	for i := range 8 {
		at := start + (i+1)*bit
		mark, space := heard.share(one, at, bit), heard.share(zero, at, bit)
		if max(mark, space) < max(leastShare, 2*min(mark, space), heard.share(frame, at, bit)) {
			return sighting{}, false
		}
		if mark > space {
			code |= 1 << i
		}
	}
	if code != extendedVIS && (bits.OnesCount8(code)%2 != 0 || heard.share(frame, start+9*bit, bit) < leastShare) {
		return sighting{}, false
	}
	seen := sighting{
		header: true, vis: code, greyHz: t.zeroHz + offsetHz,
		syncSeconds: heard.startSeconds + float64(start+10*bit)/trackRateHz,
	}
	if i := slices.IndexFunc(modes, func(m *mode) bool { return m.vis == code&0x7f }); i >= 0 {
		seen.mode = modes[i]
		seen.syncSeconds -= seen.mode.startSeconds
	}
	return seen, true
}

// peakHz returns the strongest tone within a bin of 0 Hz. Noise would draw a discriminator's mean towards 0.
func peakHz(t *track, fromSeconds, seconds float64) float64 {
	const size, stepHz = 2048, trackRateHz / 2048.0
	x := make([]complex64, size)
	t.read(x[:int(seconds*trackRateHz)], fromSeconds)
	dsp.NewFFT(size).Forward(x)
	at := func(i int) float64 { return math.Sqrt(float64(dsp.Power(x[i&(size-1)]))) }
	best := 0
	for i := range 2 * binHz * size / trackRateHz {
		if at(dsp.Zigzag(i)) > at(best) {
			best = dsp.Zigzag(i)
		}
	}
	return stepHz * (float64(best) + dsp.PeakOffset(at(best-1), at(best), at(best+1)))
}

// headerCN0dB measures a header's second leader.
func headerCN0dB(b *band, seen sighting) float64 {
	const leaderSeconds, noiseWidthHz = 0.3, 2500
	fromSeconds := seen.syncSeconds + seen.mode.startSeconds - 10*visBitSeconds - leaderSeconds/2
	heard := b.newTrack(fromSeconds-visBitSeconds, seen.greyHz).tones(fromSeconds, leaderSeconds/3, 0, greyHz)
	share := min(max(heard.share(0, 0, len(heard.energy)-1), 1e-3), 1-1e-4)
	return dsp.DB(noiseWidthHz * share / (1 - share))
}
