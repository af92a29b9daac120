package ao40

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/legacy/internal/sliding"
)

const (
	uncodedSyncBits  = 32
	uncodedDataBytes = 512
	uncodedSymbols   = uncodedSyncBits + 8*(uncodedDataBytes+2)
	// uncodedSyncDeviations lets three of the sync word's symbols be wrong.
	uncodedSyncDeviations = 4.5

	// maxSurprisal keeps noise from the CRC: a block is dropped if the chance that
	// all its symbols are right is below e to the minus this.
	maxSurprisal = 12
	// repairSymbols is how many of the least certain symbols a repair may flip.
	repairSymbols = 6
	// minRepairChance is the least probability, before the CRC is consulted, of a
	// repair worth trying. A wrong symbol spoils two bits, which leaves the CRC 15
	// useful ones, so even the boldest repair is wrong only once in 2¹⁵/32.
	minRepairChance = 1.0 / 32
)

var uncodedSync = sliding.Phases(0x3915ed30, uncodedSyncBits, 1)

// decodeUncoded takes the symbols from the last of the sync word to the block's end.
func decodeUncoded(llr []float32) (data []byte, repaired, ok bool) {
	var surprisal float64
	for _, l := range llr {
		surprisal += math.Log1p(math.Exp(-reliability(l)))
	}
	if surprisal > maxSurprisal {
		return nil, false, false
	}
	data, ok = checkUncoded(llr)
	if ok {
		return data, false, true
	}
	data, ok = repairUncoded(llr, -math.Log(minRepairChance)-surprisal)
	return data, ok, ok
}

func reliability(llr float32) float64 { return math.Abs(float64(llr)) }

// repairUncoded flips sets of the least certain symbols whose certainties add up
// to at most allowance (Chase's second algorithm, with the CRC for a decoder).
func repairUncoded(llr []float32, allowance float64) (data []byte, ok bool) {
	var unreliable []int
	for i, l := range llr {
		if reliability(l) <= allowance {
			unreliable = append(unreliable, i)
		}
	}
	slices.SortStableFunc(unreliable, func(a, b int) int {
		return cmp.Compare(reliability(llr[a]), reliability(llr[b]))
	})
	unreliable = unreliable[:min(len(unreliable), repairSymbols)]
	trial := slices.Clone(llr)
	for set := 1; set < 1<<len(unreliable) && !ok; set++ {
		var cost float64
		for bit, i := range unreliable {
			trial[i] = llr[i]
			if set>>bit&1 == 1 {
				trial[i] = -llr[i]
				cost += reliability(llr[i])
			}
		}
		if cost <= allowance {
			data, ok = checkUncoded(trial)
		}
	}
	return data, ok
}

// checkUncoded slices the symbols and tests the CRC.
func checkUncoded(llr []float32) (data []byte, ok bool) {
	bits := make([]byte, len(llr)-1)
	for i := range bits {
		if math.Signbit(float64(llr[i])) != math.Signbit(float64(llr[i+1])) {
			bits[i] = 1
		}
	}
	block := fec.Pack(bits)
	return block[:uncodedDataBytes], fec.CRC16CCITT(block) == 0
}
