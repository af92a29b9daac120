package dsp

import (
	"math"
	"slices"
	"sync"

	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// phasesPerCycle sets the time resolution of an Interpolator, in steps a cycle
// of the highest frequency. Taking the nearest step leaves an error 66 dB down.
const phasesPerCycle = 2048

// Interpolator evaluates a filtered signal between its samples, with a
// polyphase filter bank (Crochiere and Rabiner, "Multirate Digital Signal
// Processing", chapter 3). It holds no state, and may be shared.
type Interpolator struct {
	bank   vec.PairedTaps // phases+1 rows of width values
	width  int
	phases float64
	reach  int
}

// maxSharedValues bounds the tables that are kept for later callers, at 16 MB.
const maxSharedValues = 4 << 20

// lowPasses holds the tables of low-pass filters. Receivers come and go by the dozen, with the same few.
var lowPasses = struct {
	sync.Mutex
	tables map[lowPassDesign]*Interpolator
	values int
}{tables: map[lowPassDesign]*Interpolator{}}

// NewInterpolator tabulates a kernel.
func NewInterpolator(kernel Kernel) *Interpolator {
	if !(kernel.lowPass.rateHz > 0) {
		return tabulate(kernel)
	}
	lowPasses.Lock()
	p := lowPasses.tables[kernel.lowPass]
	lowPasses.Unlock()
	if p != nil {
		return p
	}
	p = tabulate(kernel)
	lowPasses.Lock()
	defer lowPasses.Unlock()
	if lowPasses.values+len(p.bank) > maxSharedValues {
		clear(lowPasses.tables)
		lowPasses.values = 0
	}
	if len(p.bank) <= maxSharedValues {
		lowPasses.tables[kernel.lowPass] = p
		lowPasses.values += len(p.bank)
	}
	return p
}

func tabulate(kernel Kernel) *Interpolator {
	const half = vec.TapMultiple / 2
	reach := (int(math.Ceil(kernel.HalfSpan)) + half - 1) / half * half
	phases := int(math.Ceil(phasesPerCycle * kernel.Bandwidth))
	taps := make([]float32, 0, (phases+1)*2*reach)
	for phase := range phases + 1 {
		for i := range 2 * reach {
			var tap float64
			if t := float64(i-reach+1) - float64(phase)/float64(phases); math.Abs(t) <= kernel.HalfSpan {
				tap = kernel.At(t)
			}
			taps = append(taps, float32(tap))
		}
	}
	return &Interpolator{bank: vec.PairTaps(taps), width: 4 * reach, phases: float64(phases), reach: reach}
}

// Reach is how many samples At reads on each side of its position.
func (p *Interpolator) Reach() int { return p.reach }

// At returns the filtered signal at a position in x, which must be at least
// Reach()-1 and less than len(x)-Reach().
func (p *Interpolator) At(x []complex64, position float64) complex64 {
	whole := int(position)
	at := p.place(whole, position-float64(whole))
	return vec.DotReal(x[at.Sample:], p.bank[at.Tap:][:p.width])
}

// Read sets dst[i] to what At gives for the position start + i*step, at less cost.
func (p *Interpolator) Read(dst, x []complex64, start, step float64) {
	var places [placesAtOnce]vec.Place
	done := 0
	for run := range slices.Chunk(dst, len(places)) {
		for i := range run {
			position := start + float64(done+i)*step
			whole := int(position)
			places[i] = p.place(whole, position-float64(whole))
		}
		vec.DotRealEach(run, x, p.bank, p.width, places[:])
		done += len(run)
	}
}

// placesAtOnce is how many outputs are computed in one batch.
const placesAtOnce = 64

// place returns where the signal is read, a fraction of the way from one sample to the next.
func (p *Interpolator) place(whole int, fraction float64) vec.Place {
	return vec.Place{Sample: uint32(whole - p.reach + 1), Tap: uint32(int(fraction*p.phases+0.5) * p.width)}
}
