package kgstv

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

// impossible is the score of a state that no path reaches.
const impossible = -1e30

// tones are a symbol's correlations with each level, for a phase that starts at 0.
type tones [levels]complex64

var sixthTurns = func() (turns [sixths]complex64) {
	for i := range turns {
		turns[i] = dsp.Phasor(2 * math.Pi * float64(i) / sixths)
	}
	return turns
}()

// along returns the correlation with one symbol.
func (t *tones) along(s symbol) complex64 { return dsp.MulConj(t[s.level], sixthTurns[s.phase]) }

// symbol is a level, and the phase at its start in sixths of a turn.
type symbol struct{ level, phase uint8 }

func (s symbol) endPhase() uint8 { return (s.phase + s.level) % sixths }

// shape is the joint trellis of a form's code and modulation (Anderson, Aulin and Sundberg, "Digital Phase
// Modulation", 1986, chapter 11). A state is phase<<memory | register. A word is a register with the bits that have
// just left it, and a label is a step's channel bits.
type shape struct {
	Form
	memory, phases int
	// Each step takes inBits, and sends labelBits as so many symbols.
	inBits, labelBits, symbols int
	// labels are those of each word before whitening, and source has the phase before each phase and label.
	labels [2 << codeMemory]uint8
	source [sixths][levels]uint8
	// sent has the symbols of each label that ends in each phase.
	sent [sixths][levels][2]symbol
	// sureEsN0 is where nearly all blocks decode at the first try.
	sureEsN0 float64
}

var shapes = map[Form]*shape{
	{}:                             newShape(Form{}, 8),
	{Coded: true}:                  newShape(Form{Coded: true}, 3),
	{FourLevel: true}:              newShape(Form{FourLevel: true}, 15),
	{Coded: true, FourLevel: true}: newShape(Form{Coded: true, FourLevel: true}, 9),
}

func newShape(form Form, sureEsN0dB float64) *shape {
	s := &shape{Form: form, phases: 2, inBits: 1, labelBits: 2, symbols: 1, sureEsN0: dsp.FromDB(sureEsN0dB)}
	switch form {
	case Form{}:
		s.labelBits = 1
	case Form{Coded: true}:
		s.memory, s.symbols = codeMemory, 2
	case Form{FourLevel: true}:
		s.phases, s.inBits = sixths, 2
	default:
		s.phases, s.memory = sixths, codeMemory
	}
	for word := range uint8(1 << (s.memory + s.inBits)) {
		s.labels[word] = word
		if form.Coded {
			s.labels[word] = codePair(word)
		}
	}
	for end := range s.phases {
		for label := range uint8(1 << s.labelBits) {
			phase := s.sixthsOf(end)
			for i := s.symbols - 1; i >= 0; i-- {
				level := label
				if !form.FourLevel {
					level = label >> (s.symbols - 1 - i) & 1 * topLevel
				}
				phase = (phase + sixths - level) % sixths
				s.sent[end][label][i] = symbol{level, phase}
			}
			s.source[end][label] = phase / s.sixthsOf(1)
		}
	}
	return s
}

func (s *shape) sixthsOf(phase int) uint8 { return uint8(phase * sixths / s.phases) }

func (s *shape) states() int { return s.phases << s.memory }

// branches are the log-likelihoods of one step, by the phase at its end and by its label before whitening.
type branches struct {
	score  [sixths][levels]float32
	whiten uint8
}

// edge is one step of a path: the state that it ends in, and which of the branches into that it is.
type edge struct {
	state  uint16
	branch uint8
}

// trellis is a Viterbi search that keeps every score, so that paths other than the best can be traced.
type trellis struct {
	*shape
	// gain turns a correlation, less amplitude, into a log-likelihood.
	gain, amplitude float32
	// zeros is how many of the first bits are known to be 0.
	zeros int
	// loose lets each step start in whichever phase suits it.
	loose bool
	steps []branches
	// scores has a row of states for the start, and one after each step.
	scores []float32
	// endings are the log-likelihoods of what follows each last phase.
	endings [sixths]float32
}

func (t *trellis) start(phase uint8) {
	t.steps, t.scores = t.steps[:0], t.scores[:0]
	for range t.states() {
		t.scores = append(t.scores, impossible)
	}
	t.scores[int(phase/t.sixthsOf(1))<<t.memory] = 0
	clear(t.endings[:])
}

func (t *trellis) row(step int) []float32 { return t.scores[step*t.states():][:t.states()] }

// advance takes the next symbols, which are whole steps.
func (t *trellis) advance(heard []tones) {
	for ; len(heard) > 0; heard = heard[t.symbols:] {
		step := len(t.steps)
		t.steps = append(t.steps, t.weigh(step, heard))
		t.scores = append(t.scores, t.row(step)...)
		before, after, b := t.row(step), t.row(step+1), &t.steps[step]
		if t.Coded {
			t.selectCoded(before, after, b)
		} else {
			t.selectPlain(before, after, b)
		}
		for state := 1; step < t.zeros && state < len(after); state += 2 {
			after[state] = impossible
		}
	}
}

func (t *trellis) weigh(step int, heard []tones) (b branches) {
	for i := range t.labelBits {
		b.whiten = b.whiten<<1 | whitening[(step*t.labelBits+i)%len(whitening)]
	}
	for end := range t.phases {
		for label := range uint8(1 << t.labelBits) {
			for i, s := range t.sent[end][label^b.whiten][:t.symbols] {
				b.score[end][label] += t.gain * (real(heard[i].along(s)) - t.amplitude)
			}
		}
	}
	for label := 0; t.loose && label < levels; label++ {
		best := float32(impossible)
		for end := range t.phases {
			best = max(best, b.score[end][label])
		}
		for end := range t.phases {
			b.score[end][label] = best
		}
	}
	return b
}

func (t *trellis) selectPlain(before, after []float32, b *branches) {
	for end := range after {
		after[end] = impossible
		for label := range uint8(1 << t.labelBits) {
			after[end] = max(after[end], before[t.source[end][label^b.whiten]]+b.score[end][label])
		}
	}
}

// selectCoded works by butterflies: both generators tap the newest bit and the oldest, so to change either inverts
// the label.
func (t *trellis) selectCoded(before, after []float32, b *branches) {
	const registers = 1 << codeMemory
	for end := range t.phases {
		var from [levels]*[registers]float32
		for label := range uint8(levels) {
			from[label] = (*[registers]float32)(before[int(t.source[end][label^b.whiten])*registers:])
		}
		to, score := (*[registers]float32)(after[end*registers:]), &b.score[end]
		for r := range registers / 2 {
			label := t.labels[2*r] & 3
			same, inverse := from[label], from[label^3]
			to[2*r] = max(same[r]+score[label], inverse[r+registers/2]+score[label^3])
			to[2*r+1] = max(inverse[r]+score[label^3], same[r+registers/2]+score[label])
		}
	}
}

// finish takes the symbol after the last. No tail ends the code, but the phase runs on into what follows, and that
// protects the last symbols.
func (t *trellis) finish(next *tones) {
	for end := 0; !t.loose && end < t.phases; end++ {
		phase := t.sixthsOf(end)
		t.endings[end] = t.gain * max(real(next.along(symbol{0, phase})), real(next.along(symbol{topLevel, phase})))
	}
}

// split returns an edge's last phase and its word.
func (t *trellis) split(e edge) (end, word int) {
	return int(e.state) >> t.memory, int(e.state)&(1<<t.memory-1) | int(e.branch)<<t.memory
}

// origin returns the state that an edge comes from, and the best score of a path through it.
func (t *trellis) origin(step int, e edge) (state uint16, score float32) {
	end, word := t.split(e)
	b, label := &t.steps[step], t.labels[word]
	state = uint16(int(t.source[end][label^b.whiten])<<t.memory | word>>t.inBits)
	return state, t.scores[step*t.states()+int(state)] + b.score[end][label]
}

// bestEnd returns the likeliest state after the steps so far, and its score.
func (t *trellis) bestEnd() (best uint16, most float32) {
	most = impossible
	for state, score := range t.row(len(t.steps)) {
		if score += t.endings[state>>t.memory]; score > most {
			best, most = uint16(state), score
		}
	}
	return best, most
}

// trace fills path[from:to] with the best path that is in a state after those steps.
func (t *trellis) trace(path []edge, from, to int, state uint16) {
	for step := to - 1; step >= from; step-- {
		best := edge{state, 0}
		before, most := t.origin(step, best)
		for branch := uint8(1); branch < 1<<t.inBits; branch++ {
			if other, score := t.origin(step, edge{state, branch}); score > most {
				best.branch, before, most = branch, other, score
			}
		}
		path[step], state = best, before
	}
}

// spell writes the symbols of a path's steps, from one of them on.
func (t *trellis) spell(dst []symbol, path []edge, from int) {
	for step := from; step < len(path); step++ {
		end, word := t.split(path[step])
		copy(dst[step*t.symbols:], t.sent[end][t.labels[word]^t.steps[step].whiten][:t.symbols])
	}
}

// appendBits appends the bits that a path stands for.
func (t *trellis) appendBits(dst []byte, path []edge) []byte {
	for _, e := range path {
		_, word := t.split(e)
		for i := t.inBits - 1; i >= 0; i-- {
			dst = append(dst, byte(word>>i&1))
		}
	}
	return dst
}
