package fec

// Trellis is a soft-output decoder of ConvCCSDS (Bahl, Cocke, Jelinek and Raviv, 1974). Its soft bits are
// P(0) - P(1).
type Trellis struct {
	// Code is the input, and must lie short of ±1. Known is ±1 for each data bit
	// that is settled, and otherwise 0.
	Code, Known []float64
	// Start is the first state. The last is 0, unless OpenEnd is set.
	Start   uint8
	OpenEnd bool
	// Data is the output, and Extrinsic is what the others say of each code bit.
	Data, Extrinsic []float64
	forward         [][states]float32
}

// NewTrellis returns one for so many data bits, with the tail if there is one.
func NewTrellis(steps int) *Trellis {
	return &Trellis{
		Code: make([]float64, 2*steps), Known: make([]float64, steps),
		Data: make([]float64, steps), Extrinsic: make([]float64, 2*steps), forward: make([][states]float32, steps),
	}
}

// leastProbability keeps a state's probability from underflow, which is slow and final.
const leastProbability = 1e-15

// weights returns the likelihood of each pair of code bits, and of each data bit.
func (t *Trellis) weights(step int) (pair [4]float32, zero, one float32) {
	a, b, known := float32(t.Code[2*step]), float32(t.Code[2*step+1]), float32(t.Known[step])
	return [4]float32{(1 + a) * (1 + b), (1 - a) * (1 + b), (1 + a) * (1 - b), (1 - a) * (1 - b)}, 1 + known, 1 - known
}

// Decode sets the outputs.
func (t *Trellis) Decode() {
	steps := len(t.Data)
	t.forward[0] = [states]float32{}
	t.forward[0][t.Start%states] = 1
	for step := range steps - 1 {
		pair, zero, one := t.weights(step)
		from, to := &t.forward[step], &t.forward[step+1]
		for s, output := range branchOutput {
			same, other := pair[output&3], pair[^output&3]
			to[2*s] = zero * (from[s]*same + from[s+states/2]*other)
			to[2*s+1] = one * (from[s]*other + from[s+states/2]*same)
		}
		normalise(to)
	}
	backward := [states]float32{1}
	if t.OpenEnd {
		for s := range backward {
			backward[s] = 1
		}
	}
	for step := steps - 1; step >= 0; step-- {
		backward = t.stepBack(step, &backward)
	}
}

// stepBack sets one step's outputs, and returns the backward probabilities before it.
func (t *Trellis) stepBack(step int, after *[states]float32) (before [states]float32) {
	pair, zero, one := t.weights(step)
	from := &t.forward[step]
	var byPair [4]float32
	var lean float32
	for s, output := range branchOutput {
		same, other := pair[output&3], pair[^output&3]
		on0, on1 := zero*after[2*s], one*after[2*s+1]
		lower, upper := from[s], from[s+states/2]
		before[s], before[s+states/2] = on0*same+on1*other, on0*other+on1*same
		byPair[output&3] += lower*on0 + upper*on1
		byPair[^output&3] += lower*on1 + upper*on0
		lean += on0*(lower*same+upper*other) - on1*(lower*other+upper*same)
	}
	normalise(&before)
	p00, p10, p01, p11 := float64(byPair[0]), float64(byPair[1]), float64(byPair[2]), float64(byPair[3])
	a, b := t.Code[2*step], t.Code[2*step+1]
	first0, first1 := p00*(1+b)+p01*(1-b), p10*(1+b)+p11*(1-b)
	t.Extrinsic[2*step] = softBit(first0, first1)
	t.Extrinsic[2*step+1] = softBit(p00*(1+a)+p10*(1-a), p01*(1+a)+p11*(1-a))
	t.Data[step] = float64(lean) / (first0*(1+a) + first1*(1-a) + leastProbability*leastProbability)
	return before
}

func softBit(zero, one float64) float64 {
	return (zero - one) / (zero + one + leastProbability*leastProbability)
}

func normalise(probabilities *[states]float32) {
	sum := float32(leastProbability)
	for _, p := range probabilities {
		sum += p
	}
	scale := 1 / sum
	for s := range probabilities {
		probabilities[s] = probabilities[s]*scale + leastProbability
	}
}
