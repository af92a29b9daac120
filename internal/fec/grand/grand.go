// Package grand lists the likeliest patterns of wrong symbols, to be tried against a checksum.
//
// Soft symbols are log-likelihood ratios.
package grand

import (
	"cmp"
	"iter"
	"math"
	"math/bits"
	"slices"
)

const (
	// MaxSurprisal is the most surprisal that a frame may have. Past it, symbols that pass
	// the check are wrong all the same more often than a receiver may risk. Noise lies far past it.
	MaxSurprisal = 3
	// certain is the log-likelihood ratio from which a symbol is taken to be right.
	certain = 12
	// maxSuspects is how many of the least certain symbols may be flipped.
	maxSuspects = 32
	// maxPatterns and minProbability bound the time that a search takes.
	maxPatterns    = 400
	minProbability = 2e-5
)

// Surprisal returns -ln of the probability that every symbol has the right sign. It
// stops counting once past MaxSurprisal.
func Surprisal(soft []float32) float64 {
	var sum float64
	for _, llr := range soft {
		if size := math.Abs(float64(llr)); !(size >= certain) {
			sum += math.Log1p(math.Exp(-size))
			if !(sum <= MaxSurprisal) {
				return math.Inf(1)
			}
		}
	}
	return sum
}

// Strong reports whether symbols have an Es/N0 of 5.6 dB or more, by two standard
// errors. The ratios' mean is 4 Es/N0, and their variance twice that.
func Strong(soft []float32) bool {
	const leastMean = 14.5
	n := float64(len(soft))
	return Strength(soft)/n >= leastMean+2*math.Sqrt(2*leastMean/n)
}

// Flawless reports whether symbols are strong, and not one of them is unreliable.
func Flawless(soft []float32) bool {
	const mostSurprisal = 0.01
	return Strong(soft) && Surprisal(soft) <= mostSurprisal
}

// Strength returns the summed size of log-likelihood ratios.
func Strength(soft []float32) (sum float64) {
	for _, llr := range soft {
		sum += math.Abs(float64(llr))
	}
	return sum
}

// suspect is a symbol, and the odds that it is wrong.
type suspect struct {
	at   int
	odds float64
}

// Pattern is a guess at which symbols are wrong.
type Pattern struct {
	// flips has a bit for each suspect, and next is the one after its highest.
	flips       uint32
	next        int
	Probability float64
}

// Patterns lists guesses from the likeliest down, as in Duffy, Li and Médard,
// "Capacity-achieving guessing random additive noise decoding" (2019), in the
// soft-input order of Solomon, Duffy and Médard (2020).
type Patterns struct {
	// suspects begins with the least certain, and queue ends with the likeliest.
	suspects []suspect
	queue    []Pattern
}

// Of yields the likeliest patterns of errors in soft, beginning with no errors.
// It yields none if the symbols are too unreliable.
func (p *Patterns) Of(soft []float32) iter.Seq[Pattern] {
	return func(yield func(Pattern) bool) {
		p.queue = p.queue[:0]
		p.enqueue(Pattern{Probability: math.Exp(-Surprisal(soft))})
		if len(p.queue) > 0 {
			p.findSuspects(soft)
		}
		for n := 0; n < maxPatterns && len(p.queue) > 0; n++ {
			best := p.queue[len(p.queue)-1]
			p.queue = p.queue[:len(p.queue)-1]
			if !yield(best) {
				return
			}
			p.branch(best)
		}
	}
}

// Wrong yields the indices of the symbols that one of the latest call's patterns takes to be wrong.
func (p *Patterns) Wrong(guess Pattern) iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := guess.flips; rest != 0; rest &= rest - 1 {
			if !yield(p.suspects[bits.TrailingZeros32(rest)].at) {
				return
			}
		}
	}
}

// Errors returns how many symbols the pattern takes to be wrong.
func (p Pattern) Errors() int { return bits.OnesCount32(p.flips) }

func (p *Patterns) findSuspects(soft []float32) {
	p.suspects = p.suspects[:0]
	for i, llr := range soft {
		if size := math.Abs(float64(llr)); size < certain {
			p.suspects = append(p.suspects, suspect{i, math.Exp(-size)})
		}
	}
	slices.SortFunc(p.suspects, func(a, b suspect) int { return cmp.Compare(b.odds, a.odds) })
	p.suspects = p.suspects[:min(len(p.suspects), maxSuspects)]
}

// branch queues parent with the next suspect added, and with it in place of the
// last. Every pattern so has one parent, which is at least as likely.
func (p *Patterns) branch(parent Pattern) {
	i := parent.next
	if i == len(p.suspects) {
		return
	}
	child := Pattern{parent.flips | 1<<i, i + 1, parent.Probability * p.suspects[i].odds}
	p.enqueue(child)
	if i > 0 {
		p.enqueue(Pattern{child.flips &^ (1 << (i - 1)), i + 1, child.Probability / p.suspects[i-1].odds})
	}
}

func (p *Patterns) enqueue(guess Pattern) {
	if guess.Probability >= minProbability {
		at, _ := slices.BinarySearchFunc(p.queue, guess, func(a, b Pattern) int {
			return cmp.Compare(a.Probability, b.Probability)
		})
		p.queue = slices.Insert(p.queue, at, guess)
	}
}
