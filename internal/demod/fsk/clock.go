package fsk

import (
	"math"
	"math/cmplx"

	"github.com/qomodem/qomodem/internal/dsp"
)

const (
	// The clock's line is summed over blocks, and then followed with a time constant of so many blocks.
	blockSymbols, clockBlocks = 8, 12
	rateStep                  = 0.0025
)

// edges measures the transitions of a signal, in each nominal symbol.
type edges struct {
	mem *scratch
	// line is the slope's square at the symbol rate (Oerder and Meyr, "Digital filter and square timing
	// recovery", 1988), as a share of its mean, so that loud noise counts for no more than a signal.
	line []complex128
	// middle is the level at which the transitions nearby are steepest. Unlike a mean, it is halfway between
	// the tones however unevenly they are used.
	middle []float64
}

func findEdges(m *scratch, tone []float32, perSymbol int) edges {
	const powerSymbols, middleSymbols, mostPower = 12, 32, 4
	n, half := len(tone)/perSymbol, perSymbol/2
	turns := m.samples.take(perSymbol)
	for j := range turns {
		turns[j] = dsp.Phasor(-2 * math.Pi * float64(j) / float64(perSymbol))
	}
	line, power, level := m.lines.take(n), m.values.take(n), m.values.take(n)
	for k := 1; k < n-1; k++ {
		var sum complex64
		var total, moment float32
		for j, turn := range turns {
			i := k*perSymbol + j
			slope := tone[i+half] - tone[i-half]
			slope *= slope
			sum, total, moment = sum+dsp.Scale(turn, slope), total+slope, moment+slope*tone[i]
		}
		line[k], power[k], level[k] = complex128(sum), float64(total), float64(moment)/(float64(total)+tiny)
	}
	for k, usual := range m.localMean(power, evenly[:n], powerSymbols) {
		// A discriminator's clicks would outweigh many transitions.
		scale := 1 / (max(usual, power[k]/mostPower) + tiny)
		line[k], power[k] = complex(real(line[k])*scale, imag(line[k])*scale), power[k]*scale
	}
	return edges{m, line, m.localMean(level, power, middleSymbols)}
}

// symbolTimes returns the middle of each symbol, in nominal symbols. weights has one for each nominal symbol.
func (e edges) symbolTimes(weights []float64) []float64 {
	blocks := e.blocks(weights)
	followed := e.mem.lines.take(len(blocks))
	rateError := strongestRate(followed, blocks)
	follow(followed, blocks, rateError, clockBlocks)
	return e.timesOf(followed, rateError)
}

func (e edges) blocks(weights []float64) []complex128 {
	blocks := e.mem.lines.take(len(e.line) / blockSymbols)
	for k, line := range e.line {
		blocks[k/blockSymbols] += complex(real(line)*weights[k], imag(line)*weights[k])
	}
	return blocks
}

// timesOf returns the middle of each symbol, given the smoothed line in each block.
func (e edges) timesOf(followed []complex128, rateError float64) []float64 {
	// cycles counts symbols at the middle of each block. The line peaks between them.
	cycles := e.mem.values.take(len(followed))
	var phase float64
	for b, line := range followed {
		phase += blockSymbols * rateError
		phase += math.Remainder(cmplx.Phase(line)/(2*math.Pi)-phase, 1)
		cycles[b] = (float64(b)+0.5)*blockSymbols + phase + 0.5
	}
	times := e.mem.values.take(len(e.line) + len(e.line)/16)[:0]
	for b, count := 0, math.Ceil(cycles[0]); b+1 < len(cycles); b++ {
		for ; count < cycles[b+1]; count++ {
			times = append(times, (float64(b)+0.5+(count-cycles[b])/(cycles[b+1]-cycles[b]))*blockSymbols)
		}
	}
	return times
}

// strongestRate returns the error of the symbol rate at which the line is strongest. It favours a short strong
// burst over a long stretch of noise. It overwrites followed.
func strongestRate(followed, blocks []complex128) (rateError float64) {
	// Where a weak burst only reaches into a window, noise at one of the many other rates would often win by a little.
	// A clock that is truly a step off wins by far more than this.
	const nominalFavour = 3
	var best float64
	for i := range 2*int(maxRateError/rateStep) + 1 {
		tried := float64(dsp.Zigzag(i)) * rateStep
		follow(followed, blocks, tried, clockBlocks)
		var score float64
		for _, line := range followed {
			score += square(line) * square(line)
		}
		if i == 0 {
			score *= nominalFavour
		}
		if score > best {
			best, rateError = score, tried
		}
	}
	return rateError
}

// follow smooths a line that turns by rateError cycles a symbol, from both sides, with a time constant in blocks.
func follow(dst, blocks []complex128, rateError, constant float64) {
	turn := cmplx.Rect(1-1/constant, 2*math.Pi*blockSymbols*rateError)
	clear(dst)
	var ahead, behind complex128
	for i, j := 0, len(blocks)-1; j >= 0; i, j = i+1, j-1 {
		ahead, behind = ahead*turn+blocks[i], behind*cmplx.Conj(turn)
		dst[i] += ahead
		dst[j] += behind
		behind += blocks[j]
	}
}
