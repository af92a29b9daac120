package ldpc

import (
	"math/bits"
	"sync"
)

// quad is four lanes in one word, on which plain integer instructions work at once (Warren, "Hacker's Delight",
// section 2-18).
type quad uint64

const (
	ones  quad = 0x0001_0001_0001_0001
	signs      = ones << 15
	// mostLeast is the lesser of two magnitudes from which on their sum has no correction.
	mostLeast = (correctionReach + 1) / 2
)

func loadQuad(x []int16) quad {
	_ = x[3]
	return quad(uint16(x[0])) | quad(uint16(x[1]))<<16 | quad(uint16(x[2]))<<32 | quad(uint16(x[3]))<<48
}

func (q quad) store(x []int16) {
	_ = x[3]
	x[0], x[1], x[2], x[3] = int16(q), int16(q>>16), int16(q>>32), int16(q>>48)
}

// spread turns each sign bit into a mask of the 15 bits under it.
func (q quad) spread() quad { return q - q>>15 }

// saturated mends the lanes of a sum that overflow marks: they have the wrong sign.
func (q quad) saturated(overflow quad) quad {
	whole := overflow | overflow.spread()
	return q&^whole | (signs-q&signs>>15)&whole
}

func (q quad) plus(r quad) quad {
	sum := (q&^signs + r&^signs) ^ (q^r)&signs
	return sum.saturated((sum ^ q) & (sum ^ r) & signs)
}

func (q quad) minus(r quad) quad {
	difference := (q | signs - r&^signs) ^ (q^^r)&signs
	return difference.saturated((q ^ r) & (q ^ difference) & signs)
}

// atMost limits lanes that are not negative.
func (q quad) atMost(most quad) quad {
	return q ^ (q^most*ones)&((q+signs-most*ones)&signs).spread()
}

// magnitude is one short for the least int16, which is so large that it combines no differently.
func (q quad) magnitude() quad {
	negative := q & signs
	sum := (q^negative.spread())&^signs + negative>>15
	return sum - sum&signs>>15
}

// reductions holds what combine takes from the lesser of two magnitudes, by that lesser and their difference.
type reductions [1 << 16]uint8

var theReductions = sync.OnceValue(func() *reductions {
	var table reductions
	for least := range int32(mostLeast + 1) {
		for difference := range int32(correctionReach + 1) {
			table[least<<8|difference] = uint8(least - combine(least, least+difference))
		}
	}
	return &table
})

// combine is the function of that name, in each lane.
func (t *reductions) combine(a, b quad) quad {
	swap := (a ^ b) & ((a | signs - b) & signs).spread()
	least := a ^ swap
	at := least.atMost(mostLeast)<<8 | (b ^ swap - least).atMost(correctionReach)
	return least - (quad(t[uint16(at)]) | quad(t[uint16(at>>16)])<<16 | quad(t[uint16(at>>32)])<<32 | quad(t[at>>48])<<48)
}

// updatePortable runs the layer's checks once, and returns how many of them the
// posteriors failed beforehand. The vector versions give the same values.
func (l layer) updatePortable(posteriors []int16, scratch []lanes, size int) (failing int) {
	inputs, before := scratch[:len(l.edges)], scratch[len(l.edges):][:len(l.edges)]
	table, count := theReductions(), min((size+3)/4, laneCount/4)
	var hard, sign, running [laneCount / 4]quad
	for k := range running {
		running[k] = maxMessage * ones
	}
	after := running
	for i, e := range l.edges {
		in, messages, others := &inputs[i], &l.messages[i], &before[i]
		from := (*lanes)(posteriors[e.read:])
		for k := range count {
			posterior := loadQuad(from[4*k:])
			input := posterior.minus(loadQuad(messages[4*k:]))
			input.store(in[4*k:])
			running[k].store(others[4*k:])
			hard[k] ^= posterior
			sign[k] ^= input
			running[k] = table.combine(running[k], input.magnitude())
		}
	}
	for i := len(l.edges) - 1; i >= 0; i-- {
		in, messages, others := &inputs[i], &l.messages[i], &before[i]
		out := (*[posteriorStride]int16)(posteriors[l.edges[i].write:])
		for k := range count {
			input := loadQuad(in[4*k:])
			negative := (sign[k] ^ input) & signs
			message := (table.combine(loadQuad(others[4*k:]), after[k]) ^ negative.spread() + negative>>15) ^ negative
			after[k] = table.combine(after[k], input.magnitude())
			message.store(messages[4*k:])
			input.plus(message).store(out[4*k:])
		}
		copy(out[size:], out[:size])
	}
	for k := range count {
		failing += bits.OnesCount64(uint64(hard[k] & signs << (16 * max(4*k+4-size, 0))))
	}
	return failing
}
