package apsk

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/pilots"
)

// DefaultPattern returns a pseudo-random test pattern: DataSymbols labels of the
// default mode.
func DefaultPattern() []byte {
	c := mode32APSK.constellation
	return c.Labels(scrambler(make([]byte, 8*headerBytes), DataSymbols*c.Bits()))
}

func checkPattern(labels []byte) error {
	if len(labels) != DataSymbols {
		return fmt.Errorf("a pattern has %d bytes, one for each symbol, not %d", DataSymbols, len(labels))
	}
	points := len(mode32APSK.constellation.Points)
	if i := slices.IndexFunc(labels, func(label byte) bool { return int(label) >= points }); i >= 0 {
		return fmt.Errorf("byte %d of the pattern is %d, but labels end at %d", i, labels[i], points-1)
	}
	return nil
}

// PatternResult is the outcome of a bit error test.
type PatternResult struct {
	Frames, Bits, BitErrors int
	// BER is BitErrors over Bits, and MERdB the pattern's power over that of the
	// error in the symbols. Both are 0 while there is no frame.
	BER, MERdB float64
	// Mirrored reports that the pattern arrived with its spectrum reversed.
	Mirrored bool
}

// PatternCounter counts the errors in uncoded frames of a known pattern.
type PatternCounter struct {
	labels []byte
	frames int
	// Only the pattern can tell which way round the spectrum is, so both ways
	// are counted.
	upright, mirrored patternErrors
}

type patternErrors struct {
	bits   int
	energy float64
}

// NewPatternCounter returns a counter for a pattern of DataSymbols labels.
func NewPatternCounter(labels []byte) (*PatternCounter, error) {
	if err := checkPattern(labels); err != nil {
		return nil, err
	}
	return &PatternCounter{labels: slices.Clone(labels)}, nil
}

// Add counts a frame. It skips frames that decoded, or are of another mode, since
// they cannot be the pattern.
func (p *PatternCounter) Add(r Reception) {
	if r.Decoded || r.Mode != mode32APSK {
		return
	}
	p.frames++
	for i, symbol := range pilots.AppendData(nil, r.Symbols) {
		if r.Mirrored {
			symbol = dsp.Conj(symbol)
		}
		p.upright.add(symbol, p.labels[i])
		p.mirrored.add(dsp.Conj(symbol), p.labels[i])
	}
}

func (e *patternErrors) add(symbol complex64, label byte) {
	c := mode32APSK.constellation
	e.bits += bits.OnesCount8(c.Nearest(symbol) ^ label)
	e.energy += float64(dsp.Power(symbol - c.Points[label]))
}

// Result returns the totals so far.
func (p *PatternCounter) Result() PatternResult {
	if p.frames == 0 {
		return PatternResult{}
	}
	c, errs := mode32APSK.constellation, p.upright
	r := PatternResult{
		Frames: p.frames, Bits: p.frames * DataSymbols * c.Bits(), Mirrored: p.mirrored.bits < p.upright.bits,
	}
	if r.Mirrored {
		errs = p.mirrored
	}
	r.BitErrors, r.BER = errs.bits, float64(errs.bits)/float64(r.Bits)
	r.MERdB = dsp.DB(dsp.MeanPower(c.Map(p.labels)) * float64(p.frames*DataSymbols) / errs.energy)
	return r
}
