package kgstv

import (
	"cmp"
	"iter"
	"math"
	"slices"
)

// leastChance is how likely a path must be, before its CRC is looked at, for the CRC to be believed. A wrong path
// passes once in 32768 tries: the errors of MSK come in pairs, which wastes the CRC's parity bit. Far under the
// threshold no path is so likely, and none is tried.
const leastChance = 1e-3

// detour is a path that leaves an earlier one, going backwards, by another edge at one step.
type detour struct {
	// loss is its log-likelihood under the best path's.
	loss float32
	// parent is nil for a path that ends in a state of its own.
	parent []edge
	step   int
	edge   edge
}

// likeliest gives up to count paths with their ranks, the best first, as far as they have leastChance. It is the
// tree-trellis search of Soong and Huang (1991).
func (t *trellis) likeliest(count int) iter.Seq2[int, []edge] {
	return func(yield func(int, []edge) bool) {
		_, best := t.bestEnd()
		q := queue{room: count, maxLoss: float32(min(float64(best)-t.logTotal(), 0) - math.Log(leastChance))}
		steps := len(t.steps)
		for state, score := range t.row(steps) {
			q.offer(detour{best - score - t.endings[state>>t.memory], nil, steps, edge{state: uint16(state)}})
		}
		for rank := 0; len(q.waiting) > 0; rank++ {
			d, path := q.take(), make([]edge, steps)
			state := d.edge.state
			if d.parent != nil {
				copy(path, d.parent)
				path[d.step] = d.edge
				state, _ = t.origin(d.step, d.edge)
			}
			if t.trace(path, 0, d.step, state); !yield(rank, path) {
				return
			}
			for step, taken := range path[:d.step] {
				for branch := range uint8(1 << t.inBits) {
					if other := (edge{taken.state, branch}); other != taken {
						_, score := t.origin(step, other)
						q.offer(detour{d.loss + t.row(step + 1)[taken.state] - score, path, step, other})
					}
				}
			}
		}
	}
}

// queue holds the detours that may yet be tried, in order.
type queue struct {
	waiting []detour
	room    int
	maxLoss float32
}

func (q *queue) offer(d detour) {
	if d.loss <= q.maxLoss {
		at, _ := slices.BinarySearchFunc(q.waiting, d, func(a, b detour) int { return cmp.Compare(a.loss, b.loss) })
		q.waiting = slices.Insert(q.waiting, at, d)[:min(len(q.waiting)+1, q.room)]
	}
}

func (q *queue) take() detour {
	d := q.waiting[0]
	q.waiting, q.room = q.waiting[1:], q.room-1
	return d
}

// logTotal returns the logarithm of the sum of all paths' likelihoods, by the forward algorithm.
func (t *trellis) logTotal() (logSum float64) {
	before, after := make([]float64, t.states()), make([]float64, t.states())
	before[slices.Index(t.row(0), 0)] = 1
	sum := 1.0
	for step := range t.steps {
		b, row, scale := &t.steps[step], t.row(step+1), 1/sum
		logSum, sum = logSum+math.Log(sum), 0
		for end := range t.phases {
			var weight [levels]float64
			var from [levels]int
			for label := range uint8(1 << t.labelBits) {
				weight[label] = scale * math.Exp(float64(b.score[end][label]))
				from[label] = int(t.source[end][label^b.whiten]) << t.memory
			}
			for register := range 1 << t.memory {
				state, total := end<<t.memory|register, 0.0
				for branch := 0; branch < 1<<t.inBits && row[state] > impossible/2; branch++ {
					word := branch<<t.memory | register
					label := t.labels[word] & 3
					total += weight[label] * before[from[label]|word>>t.inBits]
				}
				after[state], sum = total, sum+total
			}
		}
		before, after = after, before
	}
	sum = 0
	for state, likelihood := range before {
		sum += likelihood * math.Exp(float64(t.endings[state>>t.memory]))
	}
	return logSum + math.Log(sum)
}
