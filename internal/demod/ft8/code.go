package ft8

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"
	"sync"

	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/ldpc"
)

const (
	messageBits, crcBits = 77, 14
	checkedBits          = messageBits + crcBits
	codeBits             = 174
)

// Payload is a message's 77 bits, and three zeros.
type Payload [10]byte

func (p Payload) plus(other Payload) Payload {
	for i := range p {
		p[i] ^= other[i]
	}
	return p
}

// word is a codeword, with bit i in element i/64.
type word [3]uint64

func (w word) plus(other word) word { return word{w[0] ^ other[0], w[1] ^ other[1], w[2] ^ other[2]} }

func (w word) bit(i int) byte { return byte(w[i/64]>>(i%64)) & 1 }

type codec struct {
	code    *ldpc.Code
	encoder *ldpc.Encoder
	// generator has the codeword of each bit of the message and its CRC.
	generator [checkedBits]word
}

var theCode = sync.OnceValue(func() *codec {
	const checks = codeBits - checkedBits
	var columns, rows, weights strings.Builder
	members := make([][]int, checks)
	for i, check := range checksOfBit {
		fmt.Fprint(&columns, check+1, " ")
		members[check] = append(members[check], i/3+1)
		if i%3 == 2 {
			columns.WriteString("\n")
		}
	}
	for _, row := range members {
		fmt.Fprint(&weights, len(row), " ")
		fmt.Fprintln(&rows, strings.Trim(fmt.Sprint(row), "[]"))
	}
	code, err := ldpc.ReadAlist(strings.NewReader(fmt.Sprintf("%d %d\n3 7\n%s\n%s\n%s%s",
		codeBits, checks, strings.Repeat("3 ", codeBits), &weights, &columns, &rows)))
	if err != nil {
		panic(err) // A test reads it.
	}
	c := &codec{code: code, encoder: ldpc.NewEncoder(code)}
	for i := range c.generator {
		message := make([]byte, checkedBits)
		message[i] = 1
		encoded, _ := c.encoder.Encode(message) // It has the right length.
		for j, bit := range encoded {
			c.generator[i][j/64] |= uint64(bit) << (j % 64)
		}
	}
	return c
})

// crc returns the bits of a message's check, which covers five more zeros.
func crc(message []byte) (check []byte) {
	const polynomial, padding = 0x2757, 5
	var register uint16
	for _, bit := range slices.Concat(message, make([]byte, padding)) {
		register = register<<1 ^ polynomial*(register>>(crcBits-1)&1^uint16(bit))
	}
	for i := crcBits - 1; i >= 0; i-- {
		check = append(check, byte(register>>i)&1)
	}
	return check
}

func encode(p Payload) []byte {
	message := fec.Unpack(p[:])[:messageBits]
	encoded, _ := theCode().encoder.Encode(append(message, crc(message)...)) // It has the right length.
	return encoded
}

// check returns the message of a codeword, if its CRC holds. The word of all zeros is what silence gives.
func check(codeword []byte) (p Payload, ok bool) {
	message := codeword[:messageBits]
	copy(p[:], fec.Pack(message))
	return p, p != Payload{} && slices.Equal(crc(message), codeword[messageBits:checkedBits])
}

// nearest returns the codeword that is nearest to some log-likelihood ratios, among those that agree with all but
// two of the most reliable independent bits of beliefs (M. Fossorier and S. Lin, "Soft-decision decoding of linear
// block codes based on ordered statistics", 1995). doubt is the share of the ratios' size that speaks against it.
func nearest(ratios, beliefs []float32) (codeword []byte, doubt float64) {
	// No word beyond these would be believed.
	const mostErrors, farthest = 44, 0.07
	order := make([]int, codeBits)
	var hard word
	var total float32
	// costs holds the summed size of the ratios in each value of each byte of a word.
	var costs [3 * 8][256]float32
	for i := range order {
		order[i] = i
		size := float32(math.Abs(float64(ratios[i])))
		if total += size; ratios[i] < 0 {
			hard[i/64] |= 1 << (i % 64)
		}
		for lower := range 1 << (i % 8) {
			costs[i/8][lower|1<<(i%8)] = costs[i/8][lower] + size
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(beliefs[b]*beliefs[b], beliefs[a]*beliefs[a]) })
	rows, pivots := eliminate(order)
	errors := hard
	for i, column := range pivots {
		if beliefs[column] < 0 {
			errors = errors.plus(rows[i])
		}
	}
	best, least := errors, total*farthest
	try := func(w word) {
		var cost float32
		for i := 0; i < codeBits/8+1 && cost < least; i++ {
			cost += costs[i][byte(w[i/8]>>(i%8*8))]
		}
		if cost < least {
			best, least = w, cost
		}
	}
	// few takes a word's elements, which unlike an array stay in registers.
	few := func(a, b, c uint64) bool {
		return bits.OnesCount64(a)+bits.OnesCount64(b)+bits.OnesCount64(c) <= mostErrors
	}
	if few(errors[0], errors[1], errors[2]) {
		try(errors)
	}
	for i := range rows {
		a, b, c := errors[0]^rows[i][0], errors[1]^rows[i][1], errors[2]^rows[i][2]
		if few(a, b, c) {
			try(word{a, b, c})
		}
		for j := range i {
			if a, b, c := a^rows[j][0], b^rows[j][1], c^rows[j][2]; few(a, b, c) {
				try(word{a, b, c})
			}
		}
	}
	best = best.plus(hard)
	for i := range codeBits {
		codeword = append(codeword, best.bit(i))
	}
	return codeword, float64(least / total)
}

// eliminate returns a generator in which each row alone has its pivot, and the pivots come as early as they can in
// an order of the bits.
func eliminate(order []int) (rows [checkedBits]word, pivots []int) {
	rows = theCode().generator
	for _, column := range order {
		rank := len(pivots)
		element, mask := column/64, uint64(1)<<(column%64)
		found := slices.IndexFunc(rows[rank:], func(w word) bool { return w[element]&mask != 0 })
		if found < 0 {
			continue
		}
		rows[rank], rows[rank+found] = rows[rank+found], rows[rank]
		pivot, shift := rows[rank], uint(column)%64
		for i := range rows {
			row := &rows[i]
			has := -(row[element] >> shift & 1) // A branch would be mispredicted half the time.
			row[0], row[1], row[2] = row[0]^pivot[0]&has, row[1]^pivot[1]&has, row[2]^pivot[2]&has
		}
		rows[rank] = pivot
		if pivots = append(pivots, column); len(pivots) == checkedBits {
			break
		}
	}
	return rows, pivots
}
