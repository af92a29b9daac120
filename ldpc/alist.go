package ldpc

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
)

// Limits on what ReadAlist accepts; they bound the memory of a decoder.
const (
	maxAlistBits  = 1 << 17
	maxAlistEdges = 1 << 20
)

// ReadAlist reads a matrix in MacKay's alist format, with or without the zeros
// that pad short lists. It takes up to 131,072 bits and 1,048,576 ones.
func ReadAlist(r io.Reader) (*Code, error) {
	a := alistReader{words: bufio.NewScanner(r)}
	a.words.Split(bufio.ScanWords)
	length := a.number("the number of bits", 2, maxAlistBits)
	checks := a.number("the number of checks", 1, length-1)
	maxColumn := a.number("the greatest column weight", 1, checks)
	maxRow := a.number("the greatest row weight", 1, length)
	columnWeights := a.weights("a column weight", length, maxColumn)
	rowWeights := a.weights("a row weight", checks, maxRow)
	checksOf := a.lists("a check number", columnWeights, checks)
	bitsOf := a.lists("a bit number", rowWeights, length)
	if a.err != nil {
		return nil, fmt.Errorf("alist: %w", a.err)
	}
	code := fromChecksOf(checks, checksOf)
	for check, want := range bitsOf {
		if !slices.Equal(code.bitsOf(check), want) {
			return nil, fmt.Errorf("alist: row %d disagrees with the column lists", check+1)
		}
	}
	return code, nil
}

// alistReader keeps its first error, after which it reads nothing.
type alistReader struct {
	words *bufio.Scanner
	err   error
}

func (a *alistReader) number(what string, least, most int) int {
	if a.err != nil {
		return 0
	}
	if !a.words.Scan() {
		a.err = a.words.Err()
		if a.err == nil {
			a.err = fmt.Errorf("the file ends before %s", what)
		}
		return 0
	}
	n, err := strconv.Atoi(a.words.Text())
	if err != nil || n < least || n > most {
		a.err = fmt.Errorf("%s is %.20q, not a number from %d to %d", what, a.words.Text(), least, most)
		return 0
	}
	return n
}

func (a *alistReader) weights(what string, count, most int) []int {
	var weights []int
	for total := 0; len(weights) < count && a.err == nil; {
		weight := a.number(what, 1, most)
		weights = append(weights, weight)
		total += weight
		if total > maxAlistEdges {
			a.err = fmt.Errorf("the matrix has more than %d ones", maxAlistEdges)
		}
	}
	return weights
}

// lists returns sorted indices from 0.
func (a *alistReader) lists(what string, weights []int, most int) [][]int {
	lists := make([][]int, len(weights))
	for i, weight := range weights {
		for len(lists[i]) < weight && a.err == nil {
			if n := a.number(what, 0, most); n > 0 {
				lists[i] = append(lists[i], n-1)
			}
		}
		slices.Sort(lists[i])
		if a.err == nil && len(slices.Compact(lists[i])) < weight {
			a.err = errors.New(what + " stands twice in one list")
		}
	}
	return lists
}

// WriteAlist writes the matrix in MacKay's alist format, padded with zeros.
func (c *Code) WriteAlist(w io.Writer) error {
	describe := func(count int, members func(int) []int) (lists [][]int, weights []int) {
		for i := range count {
			lists = append(lists, members(i))
			weights = append(weights, len(lists[i]))
		}
		return lists, weights
	}
	columns, columnWeights := describe(c.Length(), c.ChecksOf)
	rows, rowWeights := describe(c.Checks(), c.bitsOf)
	maxColumn, maxRow := slices.Max(columnWeights), slices.Max(rowWeights)

	text := fmt.Appendf(nil, "%d %d\n%d %d\n", c.Length(), c.Checks(), maxColumn, maxRow)
	text = appendLine(text, columnWeights, 0, len(columns))
	text = appendLine(text, rowWeights, 0, len(rows))
	for _, list := range columns {
		text = appendLine(text, list, 1, maxColumn)
	}
	for _, list := range rows {
		text = appendLine(text, list, 1, maxRow)
	}
	_, err := w.Write(text)
	return err
}

// appendLine appends each number plus offset, then zeros up to width.
func appendLine(text []byte, numbers []int, offset, width int) []byte {
	for i := range width {
		n := 0
		if i < len(numbers) {
			n = numbers[i] + offset
		}
		text = append(strconv.AppendInt(text, int64(n), 10), ' ')
	}
	text[len(text)-1] = '\n'
	return text
}
