package ldpc_test

import (
	"fmt"
	"log"
	"slices"

	"github.com/qomodem/qomodem/ldpc"
)

func Example() {
	// A code of rate 1/2: 24 block columns, of which 11 form a staircase.
	degrees := slices.Concat(slices.Repeat([]int{6}, 4), slices.Repeat([]int{3}, 9), slices.Repeat([]int{2}, 11))
	code, err := ldpc.Construct(ldpc.Design{CirculantSize: 27, BlockRows: 12, Degrees: degrees, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	encoder := ldpc.NewEncoder(code)
	message := make([]byte, encoder.MessageBits())
	copy(message, []byte{1, 0, 1, 1})
	word, err := encoder.Encode(message)
	if err != nil {
		log.Fatal(err)
	}

	// A positive LLR stands for 0. One bit in twenty arrives wrong.
	llrs := make([]float32, len(word))
	for i, bit := range word {
		llrs[i] = 3 - 6*float32(bit)
		if i%20 == 0 {
			llrs[i] = -llrs[i]
		}
	}
	result, err := ldpc.NewDecoder(code).Decode(llrs)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d %d %t %d\n", code.Length(), encoder.MessageBits(), result.Valid, encoder.Message(result.Bits)[:4])
	// Output: 648 324 true [1 0 1 1]
}
