package transponder

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/sim/satgen"
)

// bulletins returns the chips of the middle beacon: blocks with and without FEC in turn, with
// filler between them.
func bulletins() symbols {
	const lineBytes, fecBytes, uncodedBytes, fillBytes = 64, 256, 512, 50
	blocks, phase := 0, complex64(1)
	return func() (chips []complex64) {
		blocks++
		text := fmt.Appendf(nil, "%-*s%-*s",
			lineBytes, "K  Simulated QO-100 middle beacon", lineBytes, fmt.Sprintf("Block number %d", blocks))
		text = append(text, bytes.Repeat([]byte{' '}, uncodedBytes-len(text))...)
		block := satgen.AO40Uncoded(text)
		if blocks%2 == 1 {
			block = satgen.AO40FEC(text[:fecBytes])
		}
		for _, bit := range slices.Concat(fec.Unpack(bytes.Repeat([]byte{0x50}, fillBytes)), block, make([]byte, 8)) {
			if bit == 1 {
				phase = -phase
			}
			chips = append(chips, phase, -phase)
		}
		return chips
	}
}
