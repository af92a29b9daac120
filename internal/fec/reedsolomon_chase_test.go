package fec_test

import (
	"bytes"
	"encoding/hex"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/testkit"
)

// The generator is that of HSModem's code, as its own encoder has it.
func TestRSWithOtherRoots(t *testing.T) {
	const generator = "016831afe0f4ee1bce2280c7124ea30dec22b82ff49130c3d9e7b258ce34879b02"
	if parity := hex.EncodeToString(fec.NewRSCode(120, 1).Parity([]byte{1})); parity != generator[2:] {
		t.Errorf("the generator ends %s", parity)
	}
}

func TestChaseMendsWhatItsCandidatesCover(t *testing.T) {
	codes := []*fec.RSCode{fec.CCSDS, fec.NewRSCode(120, 1)}
	testkit.Check(t, func(t *rapid.T) {
		code, data := rapid.SampledFrom(codes).Draw(t, "code"), rapid.SliceOfN(rapid.Byte(), 223, 223).Draw(t, "data")
		sent := slices.Concat(data, code.Parity(data))
		word := slices.Clone(sent)
		// Even places leave room for a candidate's second byte.
		places := rapid.SliceOfNDistinct(rapid.IntRange(0, 126), 0, 20, rapid.ID).Draw(t, "places")
		var candidates []fec.ChaseCandidate
		for i, place := range places {
			mask := rapid.Uint16Range(0x100, 0xffff).Draw(t, "mask")
			word[2*place] ^= byte(mask >> 8)
			if i >= 16 {
				word[2*place+1] ^= byte(mask)
				candidates = append(candidates, fec.ChaseCandidate{Index: 2 * place, Mask: mask, Chance: 0.5})
			}
		}
		heard := slices.Clone(word)
		if _, ok := code.Chase(word, nil, 10); ok != (len(places) <= 16) || !ok && !bytes.Equal(word, heard) {
			t.Fatalf("without candidates, %d errors gave %v", len(places), ok)
		}
		if _, ok := code.Chase(word, candidates, 1000); !ok || !bytes.Equal(word, sent) {
			t.Fatalf("with candidates, %d errors gave %v", len(places), ok)
		}
	})
}
