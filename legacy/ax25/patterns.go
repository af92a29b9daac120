package ax25

import (
	"cmp"
	"iter"
	"math"
	"slices"
)

const (
	// maxSurprisal is the most surprisal that a frame may have. Past it, symbols that pass
	// the check are wrong all the same more often than maxRisk. Noise lies far past it.
	maxSurprisal = 3
	// certain is the log-likelihood ratio from which a symbol is taken to be right.
	certain = 12
	// maxSuspects is how many of the least certain symbols may be flipped.
	maxSuspects = 32
	// maxPatterns and minProbability bound the time that a search takes.
	maxPatterns    = 400
	minProbability = 2e-5
)

// surprisal returns -ln of the probability that every symbol has the right sign. It
// stops counting once past maxSurprisal.
func surprisal(soft []float32) float64 {
	var sum float64
	for _, llr := range soft {
		if size := math.Abs(float64(llr)); !(size >= certain) {
			sum += math.Log1p(math.Exp(-size))
			if !(sum <= maxSurprisal) {
				return math.Inf(1)
			}
		}
	}
	return sum
}

// strong reports whether symbols have an Es/N0 of 5.6 dB or more, by two standard
// errors. The ratios' mean is 4 Es/N0, and their variance twice that.
func strong(soft []float32) bool {
	const leastMean = 14.5
	n := float64(len(soft))
	return strength(soft)/n >= leastMean+2*math.Sqrt(2*leastMean/n)
}

// flawless reports whether symbols are strong, and not one of them is unreliable.
func flawless(soft []float32) bool {
	const mostSurprisal = 0.01
	return strong(soft) && surprisal(soft) <= mostSurprisal
}

// strength returns the summed size of log-likelihood ratios.
func strength(soft []float32) (sum float64) {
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

// pattern is a guess at which symbols are wrong.
type pattern struct {
	// flips has a bit for each suspect, and next is the one after its highest.
	flips       uint32
	next        int
	probability float64
}

// patterns lists guesses from the likeliest down, as in Duffy, Li and Médard,
// "Capacity-achieving guessing random additive noise decoding" (2019), in the
// soft-input order of Solomon, Duffy and Médard (2020).
type patterns struct {
	// suspects begins with the least certain, and queue ends with the likeliest.
	suspects []suspect
	queue    []pattern
}

// of yields the likeliest patterns of errors in soft, beginning with no errors.
// It yields none if the symbols are too unreliable.
func (p *patterns) of(soft []float32) iter.Seq[pattern] {
	return func(yield func(pattern) bool) {
		p.queue = p.queue[:0]
		p.enqueue(pattern{probability: math.Exp(-surprisal(soft))})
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

func (p *patterns) findSuspects(soft []float32) {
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
func (p *patterns) branch(parent pattern) {
	i := parent.next
	if i == len(p.suspects) {
		return
	}
	child := pattern{parent.flips | 1<<i, i + 1, parent.probability * p.suspects[i].odds}
	p.enqueue(child)
	if i > 0 {
		p.enqueue(pattern{child.flips &^ (1 << (i - 1)), i + 1, child.probability / p.suspects[i-1].odds})
	}
}

func (p *patterns) enqueue(guess pattern) {
	if guess.probability >= minProbability {
		at, _ := slices.BinarySearchFunc(p.queue, guess, func(a, b pattern) int {
			return cmp.Compare(a.probability, b.probability)
		})
		p.queue = slices.Insert(p.queue, at, guess)
	}
}
