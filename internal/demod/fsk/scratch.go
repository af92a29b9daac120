package fsk

// pool hands out zeroed slices, which last until it is reset.
type pool[T any] struct {
	memory []T
	used   int
}

func (p *pool[T]) take(n int) []T {
	taken := p.takeDirty(n)
	clear(taken)
	return taken
}

// takeDirty leaves what was there, for a caller that sets every element.
func (p *pool[T]) takeDirty(n int) []T {
	if p.used+n > len(p.memory) {
		p.memory, p.used = make([]T, 2*len(p.memory)+n), 0
	}
	p.used += n
	return p.memory[p.used-n : p.used : p.used]
}

// scratch is the memory of one window. Collecting it as garbage would cost as much as all the arithmetic.
type scratch struct {
	values    pool[float64]
	reals     pool[float32]
	samples   pool[complex64]
	lines     pool[complex128]
	flags     pool[bool]
	survivors pool[[states]survivor]
}

func (m *scratch) reset() {
	m.values.used, m.reals.used, m.samples.used = 0, 0, 0
	m.lines.used, m.flags.used, m.survivors.used = 0, 0, 0
}

func (m *scratch) filled(n int, value float64) []float64 {
	values := m.values.take(n)
	for i := range values {
		values[i] = value
	}
	return values
}

// localMean returns the weighted mean of x around each of its elements, under a two-sided exponential of a
// time constant. It is worked out for steps of a few elements, as it changes slowly.
func (m *scratch) localMean(x, weights []float64, constant float64) []float64 {
	const step = 4
	steps := (len(x) + step - 1) / step
	keep, means, sums := 1-step/(constant+step/2), m.values.takeDirty(step*steps), m.values.takeDirty(4*steps)
	var sum, total float64
	for i := range steps {
		var own, weight float64
		if at := step * i; at+step <= len(x) {
			v, w := x[at:at+step], weights[at:at+step]
			own, weight = v[0]*w[0]+v[1]*w[1]+(v[2]*w[2]+v[3]*w[3]), w[0]+w[1]+(w[2]+w[3])
		}
		sum, total = keep*sum+own, keep*total+weight
		*(*[4]float64)(sums[4*i:]) = [4]float64{sum, total, own, weight}
	}
	sum, total = 0, 0
	for i := steps - 1; i >= 0; i-- {
		ahead := sums[4*i : 4*i+4]
		mean := (ahead[0] + sum) / (ahead[1] + total + tiny)
		*(*[step]float64)(means[step*i:]) = [step]float64{mean, mean, mean, mean}
		sum, total = keep*(sum+ahead[2]), keep*(total+ahead[3])
	}
	return means[:len(x)]
}
