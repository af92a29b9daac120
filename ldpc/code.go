// Package ldpc builds, encodes and decodes binary low-density parity-check
// codes.
//
// [Construct] makes a quasi-cyclic code from a [Design], and [ReadAlist] loads
// any other. Bits are bytes of value 0 or 1. A log-likelihood ratio (LLR) is
// ln(P(0)/P(1)), so a positive one stands for 0.
package ldpc

//go:generate go run ../internal/dsp/vec/neongen

import "slices"

// maxCirculant is the largest circulant that the decoder takes in one step.
const maxCirculant = 32

// circulant is a rotated identity block in the parity-check matrix: check i of
// its block row involves bit (i+shift) mod size of its block column.
type circulant struct{ row, column, shift int }

// Code is a parity-check matrix. It never changes, and may be shared.
type Code struct {
	size    int           // of a circulant; 1 for a matrix with no such structure
	rows    [][]circulant // by block row, in order of column
	columns [][]circulant // by block column, in order of row
}

// newCode takes the circulants of each block column.
func newCode(size, blockRows int, columns [][]circulant) *Code {
	c := &Code{size: size, rows: make([][]circulant, blockRows), columns: columns}
	for _, column := range columns {
		slices.SortFunc(column, func(a, b circulant) int { return a.row - b.row })
		for _, block := range column {
			c.rows[block.row] = append(c.rows[block.row], block)
		}
	}
	return c
}

// Length returns the number of bits in a codeword.
func (c *Code) Length() int { return c.size * len(c.columns) }

// Checks returns the number of parity checks.
func (c *Code) Checks() int { return c.size * len(c.rows) }

// ChecksOf returns the checks that involve a bit, in rising order.
func (c *Code) ChecksOf(bit int) []int {
	var checks []int
	for _, block := range c.columns[bit/c.size] {
		checks = append(checks, block.row*c.size+(bit%c.size+c.size-block.shift)%c.size)
	}
	return checks
}

// bitsOf returns the bits in a check, in rising order.
func (c *Code) bitsOf(check int) []int {
	var bits []int
	for _, block := range c.rows[check/c.size] {
		bits = append(bits, block.column*c.size+(check%c.size+block.shift)%c.size)
	}
	return bits
}

// IsCodeword reports whether word has the code's length and passes every check.
func (c *Code) IsCodeword(word []byte) bool {
	if len(word) != c.Length() {
		return false
	}
	packed := make([]uint64, len(c.columns))
	for column := range packed {
		var bits uint64
		for i, bit := range word[column*c.size:][:c.size] {
			bits |= uint64(bit&1) << i
		}
		packed[column] = bits | bits<<c.size // Twice over, so that a shift rotates.
	}
	for _, row := range c.rows {
		var syndrome uint64
		for _, block := range row {
			syndrome ^= packed[block.column] >> block.shift
		}
		if syndrome&(1<<c.size-1) != 0 {
			return false
		}
	}
	return true
}

// fromChecksOf builds a code from the sorted checks of each bit, with the
// largest circulants that fit the matrix.
func fromChecksOf(checks int, checksOf [][]int) *Code {
	for size := maxCirculant; ; size-- {
		if checks%size != 0 || len(checksOf)%size != 0 {
			continue
		}
		if code := tryCirculants(size, checks, checksOf); code != nil {
			return code // Size 1 always fits.
		}
	}
}

func tryCirculants(size, checks int, checksOf [][]int) *Code {
	columns := make([][]circulant, len(checksOf)/size)
	for column := range columns {
		for i, check := range checksOf[column*size] {
			if i > 0 && columns[column][i-1].row == check/size {
				return nil // Two circulants in one block would collide in the decoder.
			}
			columns[column] = append(columns[column], circulant{check / size, column, (size - check%size) % size})
		}
	}
	code := newCode(size, checks/size, columns)
	for bit, want := range checksOf {
		if !slices.Equal(code.ChecksOf(bit), want) {
			return nil
		}
	}
	return code
}
