package fsk

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
)

// residue returns each symbol's match with the modulation taken out, which leaves the carrier.
func (s *sequence) residue() []complex64 {
	residue := s.mem.samples.take(len(s.keeps))
	phase, branch := complex64(1), 0
	for k := range residue {
		next := s.metrics[min(k+1, len(residue)-1)]
		branch = (branch<<1 | int(1-math.Float64bits(next)>>63)) % branches
		residue[k], phase = dsp.MulConj(s.matches[branch][k], phase), dsp.Mul(phase, s.turns[branch])
	}
	return residue
}

// refine corrects swing and drift by how the residue turns from each span of symbols to the next.
func (s *sequence) refine(span int) {
	driftSymbols := s.eye.lasting(48)
	residue := s.residue()
	n := len(residue)
	// swings is how many lie between the two spans, on average.
	along, across := s.mem.values.take(n), s.mem.values.take(n)
	swings, weights := s.mem.values.take(n), s.mem.values.take(n)
	signs, shares := s.mem.values.take(n), s.mem.values.take(span)
	for k, metric := range s.metrics {
		signs[k] = sign(metric)
	}
	for j := range shares {
		shares[j] = (float64(span-j) - 0.5) / float64(span)
	}
	for k := span; k+span <= n; k++ {
		var before, after complex64
		var between float64
		for j, share := range shares {
			before, after = before+residue[k-1-j], after+residue[k+j]
			between += (signs[k-1-j] + signs[k+j]) * share
		}
		swings[k] = between
		turn := dsp.MulConj(after, before)
		size := float64(dsp.Magnitude(turn)) + tiny
		along[k], across[k], weights[k] = float64(real(turn))/size, float64(imag(turn))/size, s.eye.weights[k]*size
	}
	// What the swings nearby have in common cannot be told from drift.
	usual := s.mem.localMean(swings, weights, driftSymbols)
	along, turned := s.mem.localMean(along, weights, driftSymbols), s.mem.localMean(across, weights, driftSymbols)
	var moment, inertia float64
	for k, w := range weights {
		lever := swings[k] - usual[k]
		moment, inertia = moment+w*lever*(across[k]-turned[k]), inertia+w*lever*lever*max(along[k], 0.5)
	}
	change := moment / (inertia + tiny)
	s.swing += change
	for k := range s.drift {
		s.drift[k] += (turned[k]/max(along[k], 0.5) - change*usual[k]) / float64(span)
	}
}

// likelihoods returns the symbols' log-likelihood ratios, and the Es/N0 around each. Each symbol's residue is
// held against its neighbours': what lies along theirs is signal, and what lies across it half the noise.
func (s *sequence) likelihoods() (ratios, snr []float64) {
	sizeSymbols, noiseSymbols := s.eye.lasting(openingSymbols), s.eye.lasting(2*openingSymbols)
	residue := s.residue()
	n := len(residue)
	references := s.mem.samples.take(n)
	var ahead, behind complex64
	for i, j := 0, n-1; j >= 0; i, j = i+1, j-1 {
		references[i] += ahead
		references[j] += behind
		ahead, behind = dsp.Scale(ahead+residue[i], memory), dsp.Scale(behind+residue[j], memory)
	}
	along, noise := s.mem.values.take(n), s.mem.values.take(n)
	for k, reference := range references {
		turn, size := dsp.MulConj(residue[k], reference), float64(dsp.Magnitude(reference))+tiny
		across := float64(imag(turn)) / size
		along[k], noise[k] = float64(real(turn))/size, 2*across*across
	}
	along, noise = s.mem.localMean(along, evenly[:n], sizeSymbols), s.mem.localMean(noise, evenly[:n], noiseSymbols)
	ratios, snr = s.mem.values.take(n), s.mem.values.take(n)
	for k, metric := range s.metrics {
		gain := max(along[k], 0) / (noise[k] + tiny)
		ratios[k], snr[k] = bound(2*gain*metric), gain*along[k]
	}
	return ratios, snr
}
