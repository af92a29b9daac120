package sstv

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

// The search looks at a spectrogram whose window is about as long as the shortest sync.
const (
	binHz, frameSeconds = 125, 2 * ms
	keptFrames          = int((keptSeconds - 1) / frameSeconds)
	// A signal lies from lowBins to highBins about its sync, and its picture from blackBins.
	lowBins, blackBins, highBins = -2, 2, 10
	// An edge is the fall, over edgeFrames, of a bin's share of a signal's power. A pure tone has 2/3.
	edgeFrames, leastEdge = 3, 0.22
	// A mode is known by chainLines lines, of which chainMisses may lack a sync.
	chainLines, chainMisses = 10, 2
)

// spectrogram is the recent past of a band. Bins count from 0 Hz, and wrap round.
type spectrogram struct {
	band       *band
	size       int
	frames     int
	magnitudes []float32
	shares     [edgeFrames + 1][]float32
	edges      []float32
	low, high  int // the bins in which a sync is sought
	transform  *dsp.Periodogram
	block      []complex64
	bins, sums []float64
}

func newSpectrogram(b *band) *spectrogram {
	size := int(b.rateHz / binHz)
	s := &spectrogram{
		band: b, size: size, transform: dsp.NewPeriodogram(size), block: make([]complex64, size),
		low: int(math.Floor((b.lowHz + syncHz - blackHz) / binHz)), bins: make([]float64, size),
		high: int(math.Ceil((b.highHz + syncHz - blackHz) / binHz)),
	}
	for i := range s.shares {
		s.shares[i] = make([]float32, s.high-s.low+1)
	}
	return s
}

// advance adds a frame, if the band has one more. Frame n is centred on n times frameSeconds.
func (s *spectrogram) advance() bool {
	start := int64(s.frames)*int64(s.size/4) - int64(s.size/2)
	if start+int64(s.size) > s.band.samples.End() {
		return false
	}
	s.band.samples.Read(s.block, start)
	clear(s.bins)
	s.transform.Add(s.bins, s.block)
	if s.frames < keptFrames {
		s.magnitudes = append(s.magnitudes, make([]float32, s.size)...)
		s.edges = append(s.edges, make([]float32, s.high-s.low+1)...)
	}
	// Magnitudes fit a float32 at any level.
	row := s.magnitudes[s.frames%keptFrames*s.size:][:s.size]
	for i, p := range s.bins {
		row[i] = float32(math.Sqrt(p))
	}
	s.sums = append(s.sums[:0], 0)
	for bin := s.low + lowBins; bin <= s.high+highBins; bin++ {
		s.sums = append(s.sums, s.sums[len(s.sums)-1]+s.bins[s.index(bin)])
	}
	now, before := s.shares[s.frames%len(s.shares)], s.shares[(s.frames+1)%len(s.shares)]
	edges := s.edges[s.frames%keptFrames*len(now):]
	for i := range now {
		now[i] = 0
		if total := s.sums[i+highBins-lowBins+1] - s.sums[i]; total > 0 {
			now[i] = float32(s.bins[s.index(s.low+i)] / total)
		}
		edges[i] = before[i] - now[i]
	}
	s.frames++
	return true
}

func (s *spectrogram) index(bin int) int { return (bin + s.size/2) & (s.size - 1) }

func (s *spectrogram) holds(frame int) bool {
	return frame >= max(s.frames-keptFrames, 0) && frame < s.frames
}

// edgeAt is greatest about edgeLagSeconds after a tone ends.
func (s *spectrogram) edgeAt(frame, bin int) float32 {
	if !s.holds(frame) || bin < s.low || bin > s.high {
		return 0
	}
	return s.edges[frame%keptFrames*(s.high-s.low+1)+bin-s.low]
}

const edgeLagSeconds = 3 * ms

// sighting is a run of lines, or the header before them.
type sighting struct {
	mode   *mode // nil if the header is of no mode that we have
	header bool
	vis    uint8
	// syncSeconds is when the first line's sync ends, and greyHz where grey lies in the band.
	syncSeconds, greyHz float64
}

// lines looks for a run of syncs that ends in the latest frames, and begins after a time.
func (s *spectrogram) lines(afterSeconds float64) (sighting, bool) {
	frame := s.frames - 2
	for bin := s.low; bin <= s.high; bin++ {
		edge := s.edgeAt(frame, bin)
		if edge < leastEdge || edge < max(s.edgeAt(frame-1, bin), s.edgeAt(frame+1, bin),
			s.edgeAt(frame, bin-1), s.edgeAt(frame, bin+1)) {
			continue
		}
		for _, m := range modes {
			var room [chainLines]float64
			chain := s.chain(room[:0], m, frame, bin, afterSeconds)
			if len(chain) < chainLines {
				continue
			}
			if toneHz, ok := s.fold(m, chain[1:chainLines], bin).sync(m); ok {
				return sighting{
					mode: m, syncSeconds: chain[len(chain)-1]*frameSeconds - edgeLagSeconds,
					greyHz: float64(bin)*binHz + toneHz + greyHz - syncHz,
				}, true
			}
		}
	}
	return sighting{}, false
}

// chain follows edges back at a mode's period, for as long as they go on, and appends the frame of each line.
func (s *spectrogram) chain(dst []float64, m *mode, frame, bin int, afterSeconds float64) []float64 {
	at, misses, found := float64(frame), 0, 1
	dst = append(dst, at)
	for misses <= chainMisses {
		at -= m.periodSeconds / frameSeconds
		if at*frameSeconds < afterSeconds {
			break
		}
		best := int(math.Round(at))
		for _, near := range [...]int{best - 1, best + 1} {
			if s.edgeAt(near, bin) > s.edgeAt(best, bin) {
				best = near
			}
		}
		if s.edgeAt(best, bin) < leastEdge {
			dst, misses = append(dst, at), misses+1
			continue
		}
		at += (float64(best) - at) / 2
		dst = append(dst, at)
		if found = len(dst); found >= chainLines {
			misses = 0
		}
	}
	return dst[:found]
}

// foldBins are kept to each side of a sync, so that a stripe in a picture shows the true sync below it.
const foldBins = highBins

type foldRow [2*foldBins + 1]float64

// folded is the mean of some lines. Its frames go back in time from the end of the sync.
type folded struct {
	// shares are of the power in their frame.
	shares []foldRow
	power  []float64
}

func (s *spectrogram) fold(m *mode, edges []float64, bin int) folded {
	frames := int(m.periodSeconds / frameSeconds)
	f := folded{shares: make([]foldRow, frames), power: make([]float64, frames)}
	for _, edge := range edges {
		last := int(math.Round(edge - (edgeLagSeconds+2.5*ms)/frameSeconds))
		for i := range frames {
			if !s.holds(last - i) {
				f.power[i] += math.SmallestNonzeroFloat64
				continue
			}
			var row foldRow
			total, magnitudes := math.SmallestNonzeroFloat64, s.magnitudes[(last-i)%keptFrames*s.size:][:s.size]
			for j := range row {
				size := float64(magnitudes[s.index(bin+j-foldBins)])
				row[j] = size * size
				total += size * size
			}
			// The reciprocal of silence's total would overflow.
			shares, gain := &f.shares[i], min(1/(total*float64(len(edges))), math.MaxFloat64)
			for j := range row {
				shares[j] += gain * row[j]
			}
			f.power[i] += total
		}
	}
	return f
}

// sync reports whether the lines are of a mode, and how far their sync lies above the middle bin. The sync must
// last as it should, come once in a line, and be the lowest tone, and a picture as strong must fill the rest.
func (f folded) sync(m *mode) (offsetHz float64, ok bool) {
	const (
		guardFrames, leastRise       = 5, 0.12
		leastContrast, mostImbalance = 1.8, 5
	)
	syncFrames := max(int((m.syncSeconds-3*ms)/frameSeconds), 1)
	from, to := syncFrames+guardFrames, len(f.shares)-guardFrames
	pulse, rest := meanRow(f.shares[:syncFrames]), meanRow(f.shares[from:to])
	rise := pulse[foldBins] - rest[foldBins]
	if rise < leastRise || f.shares[syncFrames-1][foldBins]-rest[foldBins] < rise/2 {
		return 0, false
	}
	rival := func(row foldRow, bins int) bool {
		for j := range bins {
			if row[j]-rest[j] > rise/2 {
				return true
			}
		}
		return false
	}
	if slices.ContainsFunc(f.shares, func(row foldRow) bool { return rival(row, foldBins-1) }) ||
		slices.ContainsFunc(f.shares[from:to], func(row foldRow) bool { return rival(row, foldBins+1) }) {
		return 0, false
	}
	balance := dsp.Mean(f.power[from:to]) / dsp.Mean(f.power[:syncFrames])
	ok = dsp.Mean(rest[foldBins+blackBins:]) > leastContrast*dsp.Mean(rest[foldBins-1:foldBins+1]) &&
		balance > 1.0/mostImbalance && balance < mostImbalance
	peak := pulse[foldBins-1:]
	return binHz * dsp.PeakOffset(math.Log(peak[0]), math.Log(peak[1]), math.Log(peak[2])), ok
}

func meanRow(rows []foldRow) (mean foldRow) {
	for _, row := range rows {
		for j, v := range row {
			mean[j] += v / float64(len(rows))
		}
	}
	return mean
}
