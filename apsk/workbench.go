package apsk

import (
	"sync"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/constellation"
	"github.com/qomodem/qomodem/internal/dsp/excise"
	"github.com/qomodem/qomodem/ldpc"
	"github.com/qomodem/qomodem/pilots"
)

// workbench is the memory that a receiver needs only during one step of its work. It is most of a receiver's, so
// receivers borrow it, and hundreds need only one for each core. Nothing in it may count from one step to the next.
type workbench struct {
	frame     frameScratch
	stretch   stretchScratch
	search    searchScratch
	survey    surveyScratch
	locator   locatorScratch
	equaliser equaliserScratch
	filters   map[pulse]*dsp.FastFilter
}

// frameScratch is a demodulator's.
type frameScratch struct {
	estimator        pilots.Estimator
	demapper         constellation.Demapper
	decoders         map[*coding]*ldpc.Decoder
	sieve            paritySieve
	data, means      []complex64
	trust, dataTrust []float32
	spectrum         spectrum
}

// stretchScratch is a front end's.
type stretchScratch struct {
	mixer     dsp.Mixer
	blanker   excise.Blanker
	canceller excise.Canceller
	// The stretch in hand: mixed to 0 Hz, resampled, and matched-filtered.
	mixed, tuned, ready []complex64
}

// searchScratch is a scanner's.
type searchScratch struct {
	searcher  pilots.Searcher
	sieve     clockSieve
	dechirped []complex64
}

// equaliserScratch is an equaliser's.
type equaliserScratch struct {
	phases [pilots.SamplesPerSymbol][]complex64 // the frame, at its symbols and between them
	solver dsp.Cholesky
	filter dsp.ComplexFilter
}

// idleBenches are kept, where a sync.Pool would lose them between the frames of a lone receiver.
var idleBenches struct {
	sync.Mutex
	all []*workbench
}

func borrowBench() *workbench {
	idleBenches.Lock()
	defer idleBenches.Unlock()
	last := len(idleBenches.all) - 1
	if last < 0 {
		return &workbench{
			frame: frameScratch{decoders: map[*coding]*ldpc.Decoder{}}, filters: map[pulse]*dsp.FastFilter{},
			survey: surveyScratch{transforms: map[int]hannTransform{}},
		}
	}
	b := idleBenches.all[last]
	idleBenches.all = idleBenches.all[:last]
	return b
}

func (b *workbench) giveBack() {
	idleBenches.Lock()
	defer idleBenches.Unlock()
	idleBenches.all = append(idleBenches.all, b)
}

// equip has a receiver work on the bench.
func (b *workbench) equip(r *Receiver) {
	r.demodulator.frameScratch = &b.frame
	for _, s := range r.scanners {
		s.searchScratch, s.locator.surveyScratch, s.locator.locatorScratch = &b.search, &b.survey, &b.locator
		b.equipFront(s.front)
	}
}

func (b *workbench) equipFront(f *frontEnd) {
	if b.filters[f.pulse] == nil {
		size := dsp.NextPowerOfTwo(searchSamples + len(f.matched) - 1) // as the notch's
		b.filters[f.pulse] = dsp.NewFastFilter(f.matched, size)
	}
	f.stretchScratch, f.equaliser.equaliserScratch, f.filter = &b.stretch, &b.equaliser, b.filters[f.pulse]
}
