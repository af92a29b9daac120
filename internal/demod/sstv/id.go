package sstv

import (
	"math"
	"strings"
)

const (
	idBitSeconds = 22 * ms
	// An ID begins within idWaitSeconds of the last line, and has up to idLetters.
	idWaitSeconds, idLetters = 1.2, 14
	idSymbolBits             = 6
	idBits                   = 1 + (idLetters+3)*idSymbolBits
	idSeconds                = idWaitSeconds + idBits*idBitSeconds
)

// readID returns the call sign in an FSK ID that follows a time, or "". As its check is weak, only the timing that
// fits best is read.
func readID(t *track, afterSeconds, offsetHz float64) string {
	const (
		one, zero = 0, 1
		bit       = int(idBitSeconds * trackRateHz)
		// The ID opens with 4 bits' time of 0, a start bit, and the symbol 0x2a.
		opening, openingBits, leadBits = 0x2a<<5 | 1<<4, 11, 4
		leastFit, leastShare           = 0.1, 0.03
	)
	heard := t.tones(afterSeconds-leadBits*idBitSeconds, idSeconds+leadBits*idBitSeconds, offsetHz, 1900, 2100)
	soft := func(start, i int) float64 {
		return heard.share(one, start+i*bit, bit) - heard.share(zero, start+i*bit, bit)
	}
	start, best := 0, 0.0
	for at := 0; at < idWaitSeconds*trackRateHz; at += 4 {
		var fit float64
		for i := range openingBits {
			sign := 2*(opening>>i&1) - 1
			fit += soft(at, i) * float64(sign) / openingBits
		}
		if fit > best {
			start, best = at, fit
		}
	}
	if best < leastFit {
		return ""
	}
	var symbols []byte
	for i := range idBits - 1 {
		value := soft(start, leadBits+1+i)
		if math.Abs(value) < leastShare*best {
			return parseID(symbols[:i/idSymbolBits])
		}
		if i%idSymbolBits == 0 {
			symbols = append(symbols, 0)
		}
		if value > 0 {
			symbols[i/idSymbolBits] |= 1 << (i % idSymbolBits)
		}
	}
	return parseID(symbols)
}

// parseID returns the call sign that some symbols begin with, or "". It has only capitals, digits, spaces, / and -.
func parseID(symbols []byte) string {
	const opens, closes, allowed = 0x2a, 0x01, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/- "
	if len(symbols) == 0 || symbols[0] != opens {
		return ""
	}
	var call []byte
	var check byte
	for i := 1; i+1 < len(symbols) && len(call) <= idLetters; i++ {
		if symbols[i] == closes && symbols[i+1] == check {
			return strings.Trim(string(call), " -/")
		}
		letter := symbols[i] + ' '
		if strings.IndexByte(allowed, letter) < 0 {
			break
		}
		call, check = append(call, letter), check^symbols[i]
	}
	return ""
}
