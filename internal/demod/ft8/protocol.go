// Package ft8 receives FT8 and FT4.
//
// It knows nothing of their slots, and so needs no clock: it looks for signals that start at any time. Each that
// decodes is subtracted from the input, and the search goes on for those that it hid.
package ft8

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

// Protocol is FT8 or FT4. It is never changed.
type Protocol struct {
	// SymbolSeconds is also the inverse of the tones' spacing.
	SymbolSeconds float64
	// toneOf is the Gray code, and so has an entry for each tone.
	toneOf []uint8
	// syncs are the Costas arrays. dataRun data symbols follow each but the last.
	syncs [][]uint8
	// bt is that of the Gaussian filter, and rampSymbols are sent beyond each end.
	bt          float64
	rampSymbols int
	// scrambler is added to the message.
	scrambler Payload

	// The receiver works at perSymbol samples a symbol, and at narrowPerSymbol on one signal. It searches
	// hopSymbols at a time, and detects blocks of symbols together.
	perSymbol, narrowPerSymbol, hopSymbols int
	blocks                                 []int
	// attemptsPerSymbol take under half of its time on a slow processor.
	attemptsPerSymbol int
	// firstScore is the least for a first look at a place, and laterScore that for one beside a subtracted signal.
	firstScore, laterScore float32
	// Ordered statistics always find a codeword, and the CRC has only 14 bits. So one that has more than mostDoubt
	// against it is not checked. FT4's shorter sync lets more noise come that far.
	mostDoubt float64
}

const dataRun = 29

// The protocols.
var (
	FT8 = &Protocol{
		SymbolSeconds: 0.16, toneOf: []uint8{0, 1, 3, 2, 5, 6, 4, 7}, bt: 2,
		syncs:     slices.Repeat([][]uint8{{3, 1, 4, 0, 6, 5, 2}}, 3),
		perSymbol: 1024, narrowPerSymbol: 32, hopSymbols: 16, blocks: []int{3, 2, 1}, firstScore: 3.8, laterScore: 3.3,
		mostDoubt: 0.06, attemptsPerSymbol: 12,
	}
	FT4 = &Protocol{
		SymbolSeconds: 0.048, toneOf: []uint8{0, 1, 3, 2}, bt: 1, rampSymbols: 1,
		syncs:     [][]uint8{{0, 1, 3, 2}, {1, 0, 2, 3}, {2, 3, 1, 0}, {3, 2, 0, 1}},
		scrambler: Payload{0x4a, 0x5e, 0x89, 0xb4, 0xb0, 0x8a, 0x79, 0x55, 0xbe, 0x28},
		perSymbol: 256, narrowPerSymbol: 16, hopSymbols: 20, blocks: []int{4, 2, 1}, firstScore: 3, laterScore: 2.9,
		mostDoubt: 0.05, attemptsPerSymbol: 5,
	}
)

// WidthHz returns that of a signal.
func (p *Protocol) WidthHz() float64 { return float64(p.tones()) / p.SymbolSeconds }

func (p *Protocol) tones() int { return len(p.toneOf) }

func (p *Protocol) bitsPerSymbol() int { return codeBits / (dataRun * (len(p.syncs) - 1)) }

// period is the distance from one Costas array to the next.
func (p *Protocol) period() int { return len(p.syncs[0]) + dataRun }

func (p *Protocol) symbols() int { return p.period()*len(p.syncs) - dataRun }

// syncTone returns that of a symbol, or -1 if the symbol is data.
func (p *Protocol) syncTone(symbol int) int {
	if sync := p.syncs[symbol/p.period()]; symbol%p.period() < len(sync) {
		return int(sync[symbol%p.period()])
	}
	return -1
}

// dataSymbol returns the place of one that carries data.
func (p *Protocol) dataSymbol(n int) int { return n/dataRun*p.period() + len(p.syncs[0]) + n%dataRun }

// Tones returns those of a message.
func (p *Protocol) Tones(message Payload) []uint8 {
	word, width := encode(message.plus(p.scrambler)), p.bitsPerSymbol()
	tones := make([]uint8, p.symbols())
	for k := range tones {
		tones[k] = uint8(max(p.syncTone(k), 0)) //nolint:gosec // A tone is under 8.
	}
	for n := range codeBits / width {
		var value byte
		for _, bit := range word[n*width:][:width] {
			value = value<<1 | bit
		}
		tones[p.dataSymbol(n)] = p.toneOf[value]
	}
	return tones
}

// Signal returns the waveform of some tones at unit power, with tone 0 at 0 Hz. FT4's begins with its ramp.
func (p *Protocol) Signal(tones []uint8, rateHz float64) []complex64 {
	return p.modulate(nil, tones, p.SymbolSeconds*rateHz, 0, 0)
}

// stepPoints is how finely a symbol of the Gaussian filter's step is tabulated.
const stepPoints = 512

// modulate appends a waveform whose tone 0 is at so many cycles a sample, and which is late by a part of one.
func (p *Protocol) modulate(dst []complex64, tones []uint8, perSymbol, cycles, late float64) []complex64 {
	// spill is the share that a neighbour's tone has in the frequency, against the distance from the boundary.
	var spill [stepPoints + 1]float64
	for i := range spill {
		spill[i] = math.Erfc(math.Pi*p.bt*math.Sqrt(2/math.Ln2)*float64(i)/stepPoints) / 2
	}
	rampLength := 1.0 / 8
	if p.rampSymbols > 0 {
		tones, rampLength = slices.Concat([]uint8{0}, tones, []uint8{0}), 1
	}
	var phase float64
	for i := range int(float64(len(tones)) * perSymbol) {
		t := max(float64(i)+0.5-late, 0) / perSymbol
		k := min(int(t), len(tones)-1)
		into, here := min(t-float64(k), 1), float64(tones[k])
		tone := here + (float64(tones[max(k-1, 0)])-here)*spill[int(into*stepPoints+0.5)] +
			(float64(tones[min(k+1, len(tones)-1)])-here)*spill[int((1-into)*stepPoints+0.5)]
		sample := dsp.Turn(phase)
		if edge := min(t, float64(len(tones))-t); edge < rampLength {
			sample = dsp.Scale(sample, float32(1-math.Cos(math.Pi*edge/rampLength))/2)
		}
		dst, phase = append(dst, sample), phase+cycles+tone/perSymbol
	}
	return dst
}
